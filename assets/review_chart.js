// The evidence chart. The next open row's is drawn ahead, out of sight, so that a decision only has to swap the two.
(() => {
  const { charts, review, say, set } = lanewatch;
  const shown = () => document.getElementById("review-chart");
  const spare = () => document.getElementById("review-chart-next");
  const handlers = { plotly_relayout: (change) => review.dragged(change) };
  // The server's answers by request. They hold for one list of rows.
  let answers = { list: null, byRequest: new Map() };
  const MOST_ANSWERS = 50;
  let wanted = null;

  // The name of the button that is on, in a row of them.
  function chosen(id, names) {
    return names[[...document.querySelectorAll(`#${id} input`)].findIndex((input) => input.checked)];
  }

  const tab = () => chosen("review-tab", ["chart", "fill", "table"]);

  // What the server needs to know of a row, a group or a draft.
  function outlineOf(subject, setAside) {
    if (!subject) return null;
    const { site, start, end, lanes, measure, tellingMeasure, methods } = subject;
    const members = subject.members?.map(({ site, lanes, start, end, suggested, status }) => {
      return { site, lanes, start, end, suggested, status };
    });
    const verdict = tab() === "fill" ? { ifFaulty: subject.ifFaulty, value: review.form.value } : {};
    return { site, start, end, lanes, measure, tellingMeasure, methods, members, setAside, ...verdict };
  }

  const requestFor = (outline) => JSON.stringify([outline, tab(), chosen("review-window", ["close", "days", "weeks"])]);

  function answerTo(request) {
    if (answers.list !== review.data || answers.byRequest.size > MOST_ANSWERS) {
      answers = { list: review.data, byRequest: new Map() };
    }
    const { byRequest } = answers;
    if (!byRequest.has(request)) {
      const answer = charts.fetch("evidence", JSON.parse(request));
      answer.catch(() => byRequest.delete(request));
      byRequest.set(request, answer);
    }
    return byRequest.get(request);
  }

  // A chart that has not changed is left as it is, with its zoom, unless a box was dragged on it.
  function drawIn(holder, request, text) {
    const plot = holder.firstElementChild;
    const isCurrent = plot?.text === text && !plot.layout.selections?.length;
    Object.assign(isCurrent ? plot : charts.draw(holder, JSON.parse(text), handlers), { request, text });
  }

  function swap() {
    const previous = [...shown().children];
    const hadFocus = shown().contains(document.activeElement);
    shown().replaceChildren(...spare().children);
    spare().replaceChildren(...previous);
    charts.fit(shown());
    if (hadFocus) shown().firstElementChild.focus();
  }

  async function drawNextAhead() {
    const next = review.isShowing() && tab() === "chart" && !review.draft && review.nextOpen();
    if (!next || next === review.current) return;
    const { current } = review;
    const request = requestFor(outlineOf(next, next.measure));
    // If this fails, it is asked for again, and reported, when it is due.
    const text = await answerTo(request).catch(() => null);
    if (text && review.isShowing() && review.current === current) drawIn(spare(), request, text);
  }

  async function showChart(request) {
    wanted = request;
    if (spare().firstElementChild?.request === request && shown().firstElementChild?.request !== request) swap();
    try {
      // Even after a swap: verdicts may have changed the chart since it was drawn.
      const text = await answerTo(request);
      if (wanted !== request || !review.isShowing()) return;
      drawIn(shown(), request, text);
      charts.afterPaint(() => charts.afterPaint(drawNextAhead));
    } catch (error) {
      if (wanted !== request || !review.isShowing()) return;
      // The last event's chart must not pass for this one's.
      if (shown().firstElementChild?.request !== request) shown().replaceChildren();
      if (error.status) say(error.message, true);
    }
  }

  // Show the chart or the table of the selected row. For a chart, return a promise of its being drawn.
  review.showEvidence = () => {
    if (!review.isShowing()) return;
    const subject = review.subject();
    if (subject && !(subject.lanes.length && subject.start && subject.start < subject.end)) return;
    const outline = outlineOf(subject, subject && review.setAsideIn(subject));
    const isTable = tab() === "table";
    shown().hidden = isTable;
    document.getElementById("review-counts").hidden = !isTable;
    document.getElementById("review-typed-count").hidden = tab() !== "fill";
    if (!isTable) return showChart(requestFor(outline));
    // `asked` makes each request differ from the last, so that Dash sends it.
    set("review-subject", { data: outline && { ...outline, asked: Date.now() } });
  };

  review.isPreviewing = () => tab() === "fill";
})();
