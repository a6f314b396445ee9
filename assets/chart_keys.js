// Every chart by keyboard: the arrows move from point to point and show its values, and Enter clicks it.
(() => {
  const HELP = "Arrows move, Enter picks, + and − zoom, 0 resets, H hides a line.";
  const FILM_HELP = "Left and right arrows step through time, Enter plays or pauses.";
  // Page Up and Page Down move by this share of the points.
  const PAGE_SHARE = 0.1;
  const ZOOM_STEP = 2;

  const isFilm = (plot) => Boolean(plot.layout.sliders?.length);

  function describe(plot) {
    const help = isFilm(plot) ? FILM_HELP : HELP;
    Object.assign(plot, { tabIndex: 0, role: "application", ariaLabel: `${plot.layout.meta || "Chart"}. ${help}` });
    plot.dataset.keys = help;
  }

  function adopt(plot) {
    if (!plot.on || plot.hasKeys) return;
    plot.hasKeys = true;
    describe(plot);
    plot.on("plotly_afterplot", () => describe(plot));
    plot.on("plotly_react", () => (plot.cursor = null));
  }

  // The traces that say something on hover.
  const tracesOf = (plot) => plot._fullData.filter((trace) => trace.hoverinfo !== "skip" && trace.visible && (trace.x ?? trace.y)?.length);
  const within = (value, length) => Math.min(Math.max(value, 0), length - 1);

  // In a heat map, up and down move through the rows. Elsewhere they move through the traces.
  function move(plot, across, down) {
    const traces = tracesOf(plot);
    const cursor = plot.cursor ?? { row: 0, column: 0 };
    const heatMap = traces[0].type === "heatmap" ? traces[0] : null;
    const [first, last] = plot._fullLayout.yaxis.range;
    const step = heatMap && first < last ? -down : down;
    const row = within(cursor.row + (plot.cursor ? step : 0), heatMap ? heatMap.z.length : traces.length);
    const trace = heatMap ?? traces[row];
    const columns = heatMap ? heatMap.z[0].length : (trace.x ?? trace.y).length;
    const by = Math.abs(across) < 1 ? Math.sign(across) * Math.ceil(columns * Math.abs(across)) : across;
    plot.cursor = { row, trace, column: within(cursor.column + (plot.cursor ? by : 0), columns) };
    hover(plot);
  }

  function hover(plot) {
    const { trace, row, column } = plot.cursor;
    const subplot = trace.xaxis + trace.yaxis;
    if (trace.type !== "heatmap") return Plotly.Fx.hover(plot, [{ curveNumber: trace.index, pointNumber: column }], subplot);
    const { x, y } = plot.calcdata[trace.index][0];
    Plotly.Fx.hover(plot, { xval: (x[column] + x[column + 1]) / 2, yval: (y[row] + y[row + 1]) / 2 }, subplot);
  }

  function pick(plot) {
    if (!plot.cursor) return;
    const { trace, row, column } = plot.cursor;
    const isHeatMap = trace.type === "heatmap";
    const point = {
      curveNumber: trace.index,
      pointNumber: column,
      x: trace.x?.[column],
      y: trace.y?.[isHeatMap ? row : column],
      customdata: isHeatMap ? trace.customdata?.[row][column] : trace.customdata?.[column],
    };
    // This also drops a hover that Plotly has put off, which would fail once the click has led to another page.
    Plotly.Fx.unhover(plot);
    plot.emit("plotly_click", { points: [point] });
  }

  // Zoom about the cursor, or else the middle. A map's other axis follows.
  function zoom(plot, factor) {
    const changes = {};
    const { xaxis, yaxis } = plot._fullLayout;
    for (const axis of yaxis.scaleanchor || xaxis.type !== "date" ? [xaxis, yaxis] : [xaxis]) {
      if (axis.fixedrange) continue;
      const [low, high] = axis.range.map((edge) => axis.r2l(edge));
      const value = plot.cursor?.trace[axis._id[0]]?.[plot.cursor.column];
      const middle = value == null ? (low + high) / 2 : axis.d2l(value);
      const reach = ((high - low) * factor) / 2;
      changes[`${axis._name}.range[0]`] = axis.l2r(middle - reach);
      changes[`${axis._name}.range[1]`] = axis.l2r(middle + reach);
    }
    Plotly.relayout(plot, changes);
  }

  // As a click in the legend does.
  function hideOrShow(plot) {
    if (!plot.cursor) return;
    const { index, legendgroup } = plot.cursor.trace;
    const together = plot._fullData.filter((trace) => trace.index === index || (legendgroup && trace.legendgroup === legendgroup));
    const visible = plot._fullData[index].visible === true ? "legendonly" : true;
    Plotly.restyle(plot, { visible }, together.map((trace) => trace.index));
  }

  const COMMANDS = {
    ArrowRight: (plot) => move(plot, 1, 0),
    ArrowLeft: (plot) => move(plot, -1, 0),
    ArrowDown: (plot) => move(plot, 0, 1),
    ArrowUp: (plot) => move(plot, 0, -1),
    PageDown: (plot) => move(plot, PAGE_SHARE, 0),
    PageUp: (plot) => move(plot, -PAGE_SHARE, 0),
    Enter: pick,
    "+": (plot) => zoom(plot, 1 / ZOOM_STEP),
    "-": (plot) => zoom(plot, ZOOM_STEP),
    0: (plot) => plot.querySelector("[data-attr=zoom][data-val=reset]")?.click(),
    h: hideOrShow,
  };

  // A chart with frames has Plotly's own slider and buttons, which only a pointer reaches. These do what they do.
  function stepFilm(plot, by) {
    const { steps, active } = plot._fullLayout.sliders[0];
    plot.isPlaying = false;
    Plotly.animate(plot, ...steps[within(active + by, steps.length)].args).catch(() => {});
  }

  function playOrPause(plot) {
    const [play, pause] = plot.layout.updatemenus[0].buttons;
    plot.isPlaying = !plot.isPlaying;
    // Plotly rejects an animation that another one interrupts.
    Plotly.animate(plot, ...(plot.isPlaying ? play : pause).args).then(() => (plot.isPlaying = false), () => {});
  }

  const FILM_COMMANDS = {
    ArrowRight: (plot) => stepFilm(plot, 1),
    ArrowLeft: (plot) => stepFilm(plot, -1),
    Enter: playOrPause,
  };

  document.addEventListener("keydown", (event) => {
    const plot = event.target;
    if (!plot.hasKeys || event.ctrlKey || event.metaKey || event.altKey) return;
    const command = (isFilm(plot) ? FILM_COMMANDS : COMMANDS)[event.key];
    if (!command || !tracesOf(plot).length) return;
    event.preventDefault();
    command(plot);
  });
  document.addEventListener("focusout", ({ target }) => target.hasKeys && target._fullLayout?._hoverlayer && Plotly.Fx.unhover(target));
  lanewatch.giveKeys = adopt;
})();
