// The pages of a long Review list. components/pages/review/paging.py cuts it into them.
(() => {
  const { actions, review, set } = lanewatch;
  // Where the selection is to go when the page that was asked for arrives.
  let landing = null;

  // `wanted` has the page's `number`, or the `site`, `start` and `end` of an event that is on it.
  function turnTo(wanted, select) {
    landing = { from: review.data.page.number, select };
    set("review-page", { data: { ...wanted, filters: review.data.page.filters } });
    set("review-turned", { data: Date.now() });
  }

  // Turn one page on or back, if there is one.
  review.turnPage = (by) => {
    const { number, of } = review.data.page;
    const edge = () => review.select(review.listed.at(by > 0 ? 0 : -1));
    if (number + by >= 0 && number + by < of) turnTo({ number: number + by }, edge);
  };

  // For when this page is finished. The rows are asked for once the last verdict is saved.
  review.leaveForOpenPage = () => {
    const { number, nextOpen, filters } = review.data.page;
    if (nextOpen == null) return;
    landing = { from: number, select: () => review.select(review.firstOpen()) };
    set("review-page", { data: { number: nextOpen, filters } });
  };

  review.turnToEvent = (span, select) => {
    if (review.data.page.of > 1) turnTo(span, select);
  };

  // A page has arrived. Return whether that has settled what is selected.
  review.receivePage = (isNewVisit) => {
    const { number, of, filters } = review.data.page;
    document.getElementById("review-pager").hidden = of === 1;
    document.getElementById("review-page-text").textContent = `Page ${number + 1} of ${of}`;
    review.setChanged({ "review-page": { data: { number, filters } } });
    const select = !isNewVisit && landing && landing.from !== number && landing.select;
    if (landing) set("review-page", { data: { number, filters } });
    landing = null;
    if (select) select();
    return Boolean(select);
  };

  actions.turnPage = (button) => review.isShowing() && review.turnPage(Number(button.dataset.by));
})();
