// Asks whether the open rows can still move an AADT, and shows the answer only while the rows that it is about do.
(() => {
  const { review, set } = lanewatch;
  // The server works out figures to answer, so it is asked only once the reviewer has paused for this long.
  const PAUSE_MS = 1500;
  let question = 0;
  let timer = null;

  function show({ text = "", isSettled = false }) {
    const line = document.getElementById("review-settled");
    line.textContent = text;
    line.classList.toggle("is-settled", isSettled);
  }

  // The rows are about to change.
  function forgetSettled() {
    question += 1;
    clearTimeout(timer);
    if (review.isShowing()) show({});
  }

  function askIfSettled() {
    forgetSettled();
    timer = setTimeout(() => {
      if (review.isShowing()) set("review-settled-question", { data: question });
    }, PAUSE_MS);
  }

  function showSettled(answer) {
    if (answer?.question === question && review.isShowing()) show(answer);
  }

  Object.assign(review, { forgetSettled, askIfSettled, showSettled });
})();
