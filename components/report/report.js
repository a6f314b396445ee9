const STATIC_CONFIG = { staticPlot: true, displayModeBar: false };
// The presentation enlarges type for the back of the room.
const TYPE_SCALE = 1.6;
const STEP_OF_KEY = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };
const byId = (id) => document.getElementById(id);

// Only the views that were added from the dashboard need Plotly, which is in this file, compressed.
async function loadPlotly() {
  if (!byId("plotly")) return;
  const packed = Uint8Array.from(atob(byId("plotly").textContent), (letter) => letter.charCodeAt(0));
  const script = document.createElement("script");
  script.text = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  document.head.append(script);
}

function enlarged(name, value) {
  if (/font$/.test(name) && value.size) return { ...value, size: value.size * TYPE_SCALE };
  if (name === "margin") return { l: 110, r: 24, t: value.t * TYPE_SCALE + 10, b: 100 };
  const isLabel = name === "text" && typeof value === "string";
  return isLabel ? value.replace("<span style='font-size:11.5px;", "<span style='font-size:18px;") : value;
}

function drawPlot(holder, reviver) {
  const { data, layout } = JSON.parse(holder.querySelector("script").textContent, reviver);
  holder.querySelector("div")?.remove();
  const size = { width: holder.clientWidth, height: holder.clientHeight };
  Plotly.newPlot(holder.appendChild(document.createElement("div")), data, { ...layout, ...size }, STATIC_CONFIG);
}

const plotlyLoaded = loadPlotly();
plotlyLoaded.then(() => document.querySelectorAll("main .plot").forEach((holder) => drawPlot(holder)));

// The presentation steps through the chosen events and views, full screen.
const slides = [...document.querySelectorAll("main .slide")];
const stage = byId("stage");
let position = 0;

async function show(wanted) {
  position = Math.min(Math.max(wanted, 0), slides.length - 1);
  const slide = slides[position].cloneNode(true);
  stage.hidden = false;
  document.querySelector("main").inert = true;
  stage.focus();
  byId("stage-site").textContent = slide.dataset.site;
  byId("stage-slide").replaceChildren(slide);
  byId("stage-place").textContent = `${position + 1} of ${slides.length} · arrow keys to move, Esc to leave`;
  await plotlyLoaded;
  if (slide.isConnected) slide.querySelectorAll(".plot").forEach((holder) => drawPlot(holder, enlarged));
}

function leave() {
  stage.hidden = true;
  document.querySelector("main").inert = false;
  byId("present").focus();
}

// Browsers allow this only after a key or click. If it is refused, the presentation fills the window.
function enterFullScreen() {
  if (!document.fullscreenElement) document.documentElement.requestFullscreen?.().catch(() => {});
}

byId("present").hidden = !slides.length;
byId("present").onclick = () => {
  show(0);
  enterFullScreen();
};
byId("print").onclick = () => print();
stage.onclick = () => show(position + 1);
addEventListener("resize", () => {
  if (!stage.hidden) show(position);
});
addEventListener("fullscreenchange", () => {
  if (!document.fullscreenElement) leave();
});
addEventListener("keydown", (event) => {
  if (stage.hidden) return;
  if (event.key === "Escape") leave();
  const step = { ...STEP_OF_KEY, Home: -slides.length, End: slides.length }[event.key];
  if (!step) return;
  event.preventDefault();
  enterFullScreen();
  show(position + step);
});
if (location.hash === "#present" && slides.length) show(0);
