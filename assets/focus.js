// Makes what Dash and Plotly have drawn reachable by keyboard, and names the dialogs.
(() => {
  // A look at each change would slow the drawing down.
  const PAUSE_MS = 120;
  const all = (selector) => document.querySelectorAll(selector);
  let isDue = false;

  function mend() {
    isDue = false;
    all(".js-plotly-plot").forEach(lanewatch.giveKeys);
    // What scrolls must take the focus, or the keyboard could not scroll it.
    for (const box of all(":is(.scroll, .scroll-down, .notes, .remarks, .notice ul, .slow > :last-child, .modal-body, .fold > div)")) {
      if (box.scrollHeight > box.clientHeight && !box.closest("[aria-hidden]")) box.tabIndex = 0;
    }
    for (const dialog of all(".modal[role=dialog]")) dialog.ariaLabel = dialog.querySelector(".modal-header")?.textContent;
    // Dash's list with a search box has a hidden twin for its label to point at. Its button takes the focus.
    for (const twin of all(".dash-dropdown-focus-target")) twin.tabIndex = -1;
  }

  function mendSoon() {
    if (!isDue) setTimeout(mend, PAUSE_MS);
    isDue = true;
  }

  new MutationObserver(mendSoon).observe(document.body, { childList: true, subtree: true });
  window.addEventListener("resize", mendSoon);
})();
