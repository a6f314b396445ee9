// Charts that are fetched and drawn without Dash. components/shared/live_charts.py answers for them.
(() => {
  const config = () => JSON.parse(document.getElementById("shell").dataset.chartConfig);
  const holders = new Set();

  // Return the server's answer as JSON text, which is quick to compare with what is drawn.
  const fetchChart = (name, values) => {
    const body = { address: lanewatch.address.current(), values };
    return lanewatch.postForText(`/api/charts/${name}`, body, "step");
  };

  // A figure fills its holder, and scrolls in it if it asks for more height.
  function sizeIn(holder, plot) {
    const height = Math.max(holder.clientHeight, plot.leastHeight);
    plot.style.height = `${height}px`;
    return { height, width: holder.clientWidth };
  }

  function fit(holder) {
    const plot = holder.firstElementChild;
    if (!plot?.layout || !holder.clientWidth || !holder.clientHeight) return;
    const size = sizeIn(holder, plot);
    if (size.width !== plot.layout.width || size.height !== plot.layout.height) Plotly.relayout(plot, size);
  }

  const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => fit(target)));

  // Plotly keeps a chart's memory until it is told that the chart has gone.
  function forgetRemoved() {
    for (const holder of [...holders].filter((each) => !each.isConnected)) {
      if (holder.firstElementChild) Plotly.purge(holder.firstElementChild);
      resizing.unobserve(holder);
      holders.delete(holder);
    }
  }

  // Draw a figure in an element, and return the plot. `handlers` are by the name of Plotly's event.
  function draw(holder, { data, layout }, handlers = {}, moreConfig = {}) {
    const isNew = !holder.firstElementChild;
    const plot = holder.firstElementChild ?? holder.appendChild(document.createElement("div"));
    plot.leastHeight = layout.height ?? 0;
    Plotly.react(plot, data, { ...layout, ...sizeIn(holder, plot) }, { ...config(), ...moreConfig });
    if (isNew) for (const [name, handler] of Object.entries(handlers)) plot.on(name, handler);
    if (!holders.has(holder)) {
      forgetRemoved();
      holders.add(holder);
      resizing.observe(holder);
    }
    return plot;
  }

  // Run `work` once the browser has shown what is already drawn.
  const afterPaint = (work) => (document.hidden ? setTimeout(work) : requestAnimationFrame(() => setTimeout(work)));

  lanewatch.charts = { fetch: fetchChart, draw, fit, afterPaint };
})();
