// The Lanes page's two linked charts. A zoom asks for the sharper chart at once, and tells Dash afterwards.
(() => {
  const { address, charts, element, say, set } = lanewatch;
  // By each chart's id: what was last asked for.
  const latest = {};
  // The visit of the page that last asked for a chart.
  let pageVisit = null;
  // The scatterplot waits for this, since the timelines are what the reader is looking at.
  let timelinesDrawn = Promise.resolve();

  // The timelines that were asked for while a zoom was still being dragged, once the pointer had rested this long.
  let early = {};
  const REST_MS = 40;
  let restTimer = null;
  const keyOf = (saved, values) => JSON.stringify([pageVisit, saved, values]);

  function showTimelineWords({ remarks, events }) {
    document.getElementById("lanes-remarks").replaceChildren(...remarks.map((text) => element("div", "", text)));
    for (const [method, number] of Object.entries(events)) lanewatch.showEventsFound(number, method);
  }

  // Ask for a chart, and return the answer once it is drawn; or nothing, if it is no longer wanted.
  async function show(id, saved, values, handlers, after) {
    const visit = pageVisit;
    const key = keyOf(saved, values);
    if (!address.isCurrent(visit) || latest[id]?.key === key) return null;
    latest[id] = { key, saved, values };
    try {
      const [text] = await Promise.all([early.key === key ? early.answer : charts.fetch(id, values), after]);
      const holder = document.getElementById(id);
      if (latest[id].key !== key || !holder || !address.isCurrent(visit)) return null;
      if (early.key === key) early = {};
      const answer = JSON.parse(text);
      // Words can take room from the chart, which would have to be drawn again if they came after it.
      if (id === "lanes-timelines") showTimelineWords(answer);
      charts.draw(holder, answer.figure, handlers);
      const addToReport = document.getElementById(`${id}-add`);
      addToReport.hidden = !answer.figure.data.length;
      addToReport.dataset.token = answer.token;
      return answer;
    } catch (error) {
      say(error.message, true);
      return null;
    }
  }

  const report = (time, onTimeline) => time && set("lanes-clicked", { data: { time, onTimeline, at: Date.now() } });

  // Return the timelines' values after one of Plotly's changes, or nothing if the time axis stayed.
  function zoomed(change) {
    if (!Object.keys(change).some((key) => /^xaxis\.(range|autorange)/.test(key))) return null;
    const [start, end] = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    const [state, ...choices] = latest["lanes-timelines"].values;
    // A reset of the zoom has no edges, and null stands for the whole period.
    return [{ ...state, window: start && end ? [start, end] : null }, ...choices];
  }

  function askEarly(change) {
    const values = zoomed(change);
    clearTimeout(restTimer);
    if (!values) return;
    restTimer = setTimeout(() => {
      if (!address.isCurrent(pageVisit)) return;
      early = { key: keyOf(latest["lanes-timelines"].saved, values), answer: charts.fetch("lanes-timelines", values) };
      // A failure is reported if this zoom is the one that is made.
      early.answer.catch(() => {});
    }, REST_MS);
  }

  function zoom(change) {
    clearTimeout(restTimer);
    const [state, ...choices] = zoomed(change) ?? [];
    if (!state) return;
    const { saved } = latest["lanes-timelines"];
    // Plotly has moved the axis, so the chart is drawn again even if the state is as it was.
    latest["lanes-timelines"].key = null;
    drawTimelines({ visit: pageVisit }, saved, state, ...choices);
    timelinesDrawn.then(() => {
      if (latest["lanes-timelines"].values[0] === state) set("lanes-state", { data: state });
    });
  }

  async function showTimelines(saved, values) {
    const pick = ({ points }) => report(points[0].x, true);
    const handlers = { plotly_relayouting: askEarly, plotly_relayout: zoom, plotly_click: pick };
    const answer = await show("lanes-timelines", saved, values, handlers);
    if (answer) await new Promise(charts.afterPaint);
  }

  function drawTimelines({ visit }, saved, ...values) {
    pageVisit = visit;
    timelinesDrawn = Promise.all([timelinesDrawn, showTimelines(saved, values)]).then(() => {});
    return dash_clientside.no_update;
  }

  function drawScatter({ visit }, saved, ...values) {
    pageVisit = visit;
    const handlers = { plotly_click: ({ points }) => report(points[0].customdata, false) };
    // Dash may call this one first.
    const after = new Promise((resolve) => setTimeout(resolve)).then(() => timelinesDrawn);
    show("lanes-scatter", saved, values, handlers, after);
    return dash_clientside.no_update;
  }

  lanewatch.lanes = { drawTimelines, drawScatter };
})();
