// The tick boxes beside the report's preview.
(() => {
  const { actions, address, set } = lanewatch;
  // The report is made again once the ticking has paused for this long.
  const PAUSE_MS = 500;
  let timer = null;
  let offered = [];
  // The ticks that the preview was made with, and in which visit.
  let known = {};

  // Dash calls this with the two lists when they arrive, and at each change.
  function noteTicks([kept, presented], [options]) {
    if (!options) return;
    const { visit } = address.current();
    offered = options.map(({ value }) => value);
    const chosen = { leftOut: offered.filter((value) => !kept.includes(value)), presented };
    const isChange = known.visit === visit && known.json !== JSON.stringify(chosen);
    known = { visit, json: JSON.stringify(chosen) };
    if (!isChange) return;
    clearTimeout(timer);
    timer = setTimeout(() => address.isCurrent(visit) && set("report-chosen", { data: chosen }), PAUSE_MS);
  }

  actions.tickAll = (button) => {
    const name = document.querySelector("#report-list input").checked ? "kept" : "presented";
    if (document.querySelector(".ticks")) set({ "report-ticks": name }, { value: button.dataset.ticked ? offered : [] });
  };

  lanewatch.report = { noteTicks };
})();
