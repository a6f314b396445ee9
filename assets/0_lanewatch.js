// What the other scripts share. Dash loads them in the order of their names.
window.lanewatch = {
  // Click handlers, by the element's data-action.
  actions: {},

  set: (id, properties) => dash_clientside.set_props(id, properties),

  say(text, isError = false) {
    lanewatch.set("message", { children: text, is_open: true, icon: isError ? "danger" : "success", duration: isError ? null : 4000 });
  },

  download: (href) => Object.assign(document.createElement("a"), { href, download: "" }).click(),

  token: () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join(""),
};

document.addEventListener("click", (event) => {
  const element = event.target.closest("[data-action]");
  if (element) lanewatch.actions[element.dataset.action](element, event);
  for (const fold of document.querySelectorAll("details.fold[open]")) {
    if (event.target.isConnected && !fold.contains(event.target)) fold.open = false;
  }
});

// A grid keeps the focus on its cells, so Enter there presses the cell's link or button.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".ag-cell")) event.target.querySelector("a, button")?.click();
});
