// What the other scripts share. Dash loads them in the order of their names.
window.lanewatch = {
  // Click handlers, by the element's data-action.
  actions: {},

  // Change the properties of a Dash component.
  set: (id, properties) => dash_clientside.set_props(id, properties),

  // Show a message in the corner. An error stays until it is closed.
  say(text, isError = false) {
    const [className, duration] = isError ? ["message message-error", null] : ["message", 4000];
    lanewatch.set("message", { children: text, is_open: true, className, duration });
  },

  download(href) {
    const link = document.createElement("a");
    link.href = href;
    link.download = "";
    link.click();
  },

  // 32 random hexadecimal digits. crypto.randomUUID is missing on a page served to other machines over plain HTTP.
  randomId() {
    const bytes = crypto.getRandomValues(new Uint8Array(16));
    return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  },

  // Send JSON and return the answer's text. A refusal is thrown as an Error with the server's words and its `status`.
  async postForText(route, body, whatToRepeat) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(route, request).catch(() => {
      throw new Error(`Lanewatch is not answering. Start it again, then repeat the ${whatToRepeat}.`);
    });
    if (response.ok) return response.text();
    const refusal = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
    throw Object.assign(new Error(refusal.error), { status: response.status });
  },

  post: async (...request) => JSON.parse(await lanewatch.postForText(...request)),

  // Return an element with some children. Text stays text.
  element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children);
    return made;
  },

  // A date control reports the years 0002, 0020 and 0202 while 2025 is being typed.
  hasWholeYear: (date) => date >= "1700",
};

lanewatch.actions.addToReport = async (button) => {
  try {
    await lanewatch.post(`/api/exhibits/${button.dataset.token}`, {}, "click");
    lanewatch.say("Added to the report.");
  } catch (error) {
    lanewatch.say(error.message, true);
  }
};

document.addEventListener("click", (event) => {
  const element = event.target.closest("[data-action]");
  if (element) lanewatch.actions[element.dataset.action](element, event);
});

// A click outside an open panel of folded settings closes it.
document.addEventListener("click", ({ target }) => {
  for (const fold of document.querySelectorAll("details.fold[open]")) {
    if (target.isConnected && !fold.contains(target)) fold.open = false;
  }
});

// A grid keeps the focus on its cells, so Enter there presses the cell's link or button.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches(".ag-cell")) event.target.querySelector("a, button")?.click();
});
