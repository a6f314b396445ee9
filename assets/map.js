// The map of the sites: its scale bar, and the background tiles if they are turned on.
// components/charts/site_map.py gives the points, in a world one unit wide.
(() => {
  const { address, charts, element } = lanewatch;
  const TILE_PIXELS = 256;
  const DEEPEST_ZOOM = 18;
  const EQUATOR_KM = 40075;
  const LONGEST_SCALE_PIXELS = 140;
  const byId = (id) => document.getElementById(id);
  let source = null;
  let shown = null;

  // Return the part of the world in view, and where on the page it is drawn.
  function viewOf(plot) {
    const { xaxis, yaxis, _size: box } = plot._fullLayout;
    const [[left, right], [bottom, top]] = [xaxis.range, yaxis.range];
    return { left, right, bottom, top, box, pixelsAUnit: box.w / (right - left) };
  }

  function drawScale({ bottom, top, box, pixelsAUnit }) {
    // Mercator stretches the land by the secant of the latitude.
    const kmAPixel = EQUATOR_KM / Math.cosh(Math.PI * (bottom + top)) / pixelsAUnit;
    const most = LONGEST_SCALE_PIXELS * kmAPixel;
    const power = 10 ** Math.floor(Math.log10(most));
    const km = power * [5, 2, 1].find((step) => step * power <= most);
    byId("map-scale").textContent = km < 1 ? `${Math.round(1000 * km)} m` : `${km.toLocaleString("en")} km`;
    Object.assign(byId("map-scale").style, { width: `${km / kmAPixel}px`, bottom: `${box.b + 8}px` });
  }

  function drawCredit(problem = "") {
    const credit = element(source?.creditLink ? "a" : "span", "", source?.credit ?? "");
    if (source?.creditLink) Object.assign(credit, { href: source.creditLink, target: "_blank", rel: "noopener" });
    byId("map-credit")?.replaceChildren(problem, credit);
  }

  function tile(url) {
    const image = Object.assign(element("img"), { src: url, alt: "" });
    image.dataset.url = url;
    image.onerror = () => {
      image.style.visibility = "hidden";
      if (image.isConnected) drawCredit("Some tiles did not load. Check the network and the address. ");
    };
    return image;
  }

  function drawTiles({ left, right, bottom, top, box, pixelsAUnit }) {
    const layer = byId("map-tiles");
    Object.assign(layer.style, { left: `${box.l}px`, top: `${box.t}px`, width: `${box.w}px`, height: `${box.h}px` });
    const zoom = Math.min(DEEPEST_ZOOM, Math.max(0, Math.round(Math.log2(pixelsAUnit / TILE_PIXELS))));
    const across = 2 ** zoom;
    const size = pixelsAUnit / across;
    // Tiles are numbered from the world's top left corner.
    const numberOf = (place) => Math.min(across - 1, Math.max(0, Math.floor(place * across)));
    const loaded = new Map([...layer.children].map((image) => [image.dataset.url, image]));
    const images = [];
    for (let x = numberOf(left + 0.5); source?.url && x <= numberOf(right + 0.5); x++) {
      for (let y = numberOf(0.5 - top); y <= numberOf(0.5 - bottom); y++) {
        const url = source.url.replace("{z}", zoom).replace("{x}", x).replace("{y}", y);
        const image = loaded.get(url) ?? tile(url);
        const corner = [x * size - (left + 0.5) * pixelsAUnit, y * size - (0.5 - top) * pixelsAUnit];
        Object.assign(image.style, { left: `${corner[0]}px`, top: `${corner[1]}px`, width: `${size + 0.5}px` });
        images.push(image);
      }
    }
    layer.replaceChildren(...images);
  }

  function drawAround() {
    const plot = byId("map-chart")?.firstElementChild;
    if (!plot) return;
    const view = viewOf(plot);
    drawScale(view);
    drawTiles(view);
    byId("map-credit").style.bottom = `${view.box.b}px`;
  }

  function openSite({ points }) {
    const elsewhere = { tab: "", colour: "", event: "", at: "", direction: "", start: "", end: "" };
    address.go({ ...elsewhere, site: points[0].customdata, ...shown.when }, "/");
  }

  lanewatch.drawMap = (drawn, choice, sources) => {
    if (!drawn || !byId("map-chart")) return;
    source = sources[choice];
    if (drawn !== shown) {
      shown = drawn;
      const { data, layout } = structuredClone(drawn.figure);
      const clear = { paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)" };
      const handlers = { plotly_relayout: drawAround, plotly_relayouting: drawAround, plotly_click: openSite };
      charts.draw(byId("map-chart"), { data, layout: { ...layout, ...clear } }, handlers, { scrollZoom: true });
      byId("map-add").dataset.token = drawn.token;
    }
    drawCredit(choice === "own" && !source.url ? "Give its address under Our tile server." : "");
    drawAround();
  };
})();
