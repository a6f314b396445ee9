// The tick boxes beside the report's preview.
(() => {
  const { actions, address, set } = lanewatch;
  // The report is made again once the ticking has paused for this long.
  const PAUSE_MS = 500;
  let timer = null;

  // Dash calls this at each change, with the two lists and the page's address.
  function noteTicks([kept, presented], [options], { visit }) {
    if (!options) return;
    const offered = options.map(({ value }) => value);
    const chosen = { leftOut: offered.filter((value) => !kept.includes(value)), presented };
    clearTimeout(timer);
    timer = setTimeout(() => address.isCurrent(visit) && set("report-chosen", { data: chosen }), PAUSE_MS);
  }

  actions.tickAll = (button) => {
    const name = document.querySelector("#report-list input").checked ? "kept" : "presented";
    const list = document.querySelector(`.ticks-${name}`);
    if (list) set({ "report-ticks": name }, { value: button.dataset.ticked ? JSON.parse(list.dataset.values) : [] });
  };

  lanewatch.report = { noteTicks };
})();
