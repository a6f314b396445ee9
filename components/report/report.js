const figureIn = (holder) => JSON.parse(holder.querySelector("script").textContent);
const STILL = { staticPlot: true, displayModeBar: false };

for (const holder of document.querySelectorAll("main .chart")) {
  const { data, layout } = figureIn(holder);
  const plot = holder.appendChild(document.createElement("div"));
  Plotly.newPlot(plot, data, { ...layout, width: holder.clientWidth, height: holder.clientHeight }, STILL);
}

// The presentation steps through the accepted events, full screen.
const events = [...document.querySelectorAll("main .event")];
const stage = document.getElementById("stage");
let position = 0;

function show(wanted) {
  position = Math.min(Math.max(wanted, 0), events.length - 1);
  const event = events[position];
  stage.hidden = false;
  document.getElementById("stage-site").textContent = event.dataset.site;
  document.getElementById("stage-words").replaceChildren(...[...event.querySelectorAll("h4, p")].map((part) => part.cloneNode(true)));
  document.getElementById("stage-place").textContent = `${position + 1} of ${events.length} · arrow keys to move, Esc to leave`;
  // Larger type for the back of the room.
  const { data, layout } = JSON.parse(event.querySelector("script").textContent, (name, value) => (name === "size" && value >= 11 ? value * 1.4 : value));
  const holder = document.getElementById("stage-chart");
  Plotly.react(holder, data, { ...layout, margin: { ...layout.margin, t: 44 }, width: holder.clientWidth, height: holder.clientHeight }, STILL);
}

const present = document.getElementById("present");
present.hidden = !events.length;
present.onclick = () => {
  show(0);
  document.documentElement.requestFullscreen?.().catch(() => {});
};
document.getElementById("print").onclick = () => print();
stage.onclick = () => show(position + 1);
addEventListener("resize", () => stage.hidden || show(position));
addEventListener("fullscreenchange", () => document.fullscreenElement || (stage.hidden = true));
addEventListener("keydown", (event) => {
  if (stage.hidden) return;
  const step = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 }[event.key];
  if (event.key === "Escape") stage.hidden = true;
  if (!step) return;
  event.preventDefault();
  // Browsers allow full screen only after a key or click.
  if (!document.fullscreenElement) document.documentElement.requestFullscreen?.().catch(() => {});
  show(position + step);
});
if (location.hash === "#present" && events.length) show(0);
