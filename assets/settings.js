// Saves the methods' settings as they are typed.
// A Dash callback would not do: its requests can pass each other, and it is dropped when its page is left.
(() => {
  const { address, set } = lanewatch;
  // A pause this long ends the typing, so that a method is not run for each digit.
  const TYPING_PAUSE_MS = 400;
  // The page's other controls depend on this setting, so the page is built again when it changes.
  const SHAPES_THE_PAGE = "level";
  // Saves go one at a time, so that the last one typed is the last one stored.
  let queue = Promise.resolve();
  // The change that is waiting for the typing to pause: its control, and the settings as they then stood.
  let unsent = null;
  let timer = null;

  // A control's id is JSON: {method, setting}.
  const identityOf = (control) => JSON.parse(control.id);

  // Return a setting as the server reads it. A threshold is made of its kind and its number.
  function textOf(control) {
    const kind = control.closest(".threshold")?.querySelector("select").selectedOptions[0];
    if (!kind) return control.value;
    const typed = control.value.trim();
    if (!typed && kind.dataset.default === "true") return "";
    const text = typed || kind.dataset.usual;
    // Commas are thousands only in "1 in 10,000". Elsewhere one may be a decimal sign, and is refused.
    const number = Number(kind.value === "chi2" ? text.replace(/[, ](?=\d{3})/g, "") : text.replace(/%$/, ""));
    // What is no number goes as it is: the server takes the command line's forms, and explains any other.
    if (Number.isNaN(number)) return text;
    return { chi2: `chi2:${1 - 1 / number}`, top: `top:${number}%`, fixed: `${number}` }[kind.value];
  }

  // Show beside a threshold how many events it yields. A page with one threshold need not name its method.
  lanewatch.showEventsFound = (number, method) => {
    const selector = method ? `.events-found[data-method=${method}]` : ".events-found";
    for (const place of document.querySelectorAll(selector)) {
      place.textContent = `→ ${lanewatch.words.counted(number, "event")}`;
    }
  };

  // A number means something else under another kind, so that starts from its usual one.
  function changeKind(list) {
    const control = list.closest(".threshold").querySelector("input");
    const placeholder = list.selectedOptions[0].dataset.usual || "default";
    control.value = "";
    set(JSON.parse(control.id), { value: "", placeholder });
    unsent = { control, settings: settingsOnPage() };
    send();
  }

  // Return {method: {setting: text}} for every control on the page.
  function settingsOnPage() {
    const settings = {};
    for (const control of document.querySelectorAll(".method-setting")) {
      const { method, setting } = identityOf(control);
      settings[method] = { ...settings[method], [setting]: textOf(control) };
    }
    return settings;
  }

  // A page that was asked for before the save shows the settings as they were.
  const isPageReplaced = (control) => !control.isConnected || address.isLoading();

  async function save({ control, settings }) {
    try {
      const { changed } = await lanewatch.post("/api/settings", settings, "change");
      if (control.isConnected) set("setting-error", { children: "" });
      if (!changed) return;
      if (isPageReplaced(control) || identityOf(control).setting === SHAPES_THE_PAGE) address.rebuildPage();
      else set("settings-saved", { data: Date.now() });
    } catch (error) {
      if (isPageReplaced(control)) lanewatch.say(`Not saved. ${error.message}`, true);
      else set("setting-error", { children: error.message });
    }
  }

  function send() {
    clearTimeout(timer);
    if (!unsent) return;
    const change = unsent;
    unsent = null;
    queue = queue.then(() => save(change));
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.matches(".method-setting")) return;
    if (unsent?.control !== target) send();
    unsent = { control: target, settings: settingsOnPage() };
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_PAUSE_MS);
  }, true);

  // A choice from a list, Enter, or leaving the control: there is no more typing to wait for.
  document.addEventListener("change", ({ target }) => {
    if (target.matches(".method-setting")) send();
    if (target.matches(".threshold-kind")) changeKind(target);
  });
})();
