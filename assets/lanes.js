// The Lanes page's two linked charts. A zoom asks for the sharper chart at once, and tells Dash afterwards.
(() => {
  const { address, charts, element, say, set } = lanewatch;
  // By each chart's id: what was last asked for.
  const latest = {};
  // The scatterplot waits for this, since the timelines are what the reader is looking at.
  let timelinesDrawn = Promise.resolve();

  // Ask for a chart, and return the answer once it is drawn; or nothing, if it is no longer wanted.
  async function show(id, saved, values, handlers, after) {
    const { visit } = address.current();
    const key = JSON.stringify([visit, saved, values]);
    if (latest[id]?.key === key) return null;
    latest[id] = { key, saved, values };
    try {
      const [text] = await Promise.all([charts.fetch(id, values), after]);
      const holder = document.getElementById(id);
      if (latest[id].key !== key || !holder || !address.isCurrent(visit)) return null;
      const answer = JSON.parse(text);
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

  function zoom(change) {
    if (!Object.keys(change).some((key) => /^xaxis\.(range|autorange)/.test(key))) return;
    const [start, end] = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    const { saved, values } = latest["lanes-timelines"];
    const [previous, ...choices] = values;
    // A reset of the zoom has no edges, and null stands for the whole period.
    const state = { ...previous, window: start && end ? [start, end] : null };
    // Plotly has moved the axis, so the chart is drawn again even if the state is as it was.
    latest["lanes-timelines"].key = null;
    drawTimelines(saved, state, ...choices);
    timelinesDrawn.then(() => {
      if (latest["lanes-timelines"].values[0] === state) set("lanes-state", { data: state });
    });
  }

  async function showTimelines(saved, values) {
    const handlers = { plotly_relayout: zoom, plotly_click: ({ points }) => report(points[0].x, true) };
    const answer = await show("lanes-timelines", saved, values, handlers);
    if (!answer) return;
    document.getElementById("lanes-remarks").replaceChildren(...answer.remarks.map((text) => element("div", "", text)));
    for (const [method, number] of Object.entries(answer.events)) lanewatch.showEventsFound(number, method);
    await new Promise(charts.afterPaint);
  }

  function drawTimelines(saved, ...values) {
    timelinesDrawn = Promise.all([timelinesDrawn, showTimelines(saved, values)]).then(() => {});
    return dash_clientside.no_update;
  }

  function drawScatter(saved, ...values) {
    const handlers = { plotly_click: ({ points }) => report(points[0].customdata, false) };
    // Dash may call this one first.
    const after = new Promise((resolve) => setTimeout(resolve)).then(() => timelinesDrawn);
    show("lanes-scatter", saved, values, handlers, after);
    return dash_clientside.no_update;
  }

  lanewatch.lanes = { drawTimelines, drawScatter };
})();
