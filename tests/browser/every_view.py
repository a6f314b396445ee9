"""Every view of the dashboard, and what must hold on each."""

from axe_playwright_python.sync_playwright import Axe

# By address in the demo: something that shows only once the view has loaded.
VIEWS = {
    "/": "#review-chart :text('4 sites side by side')",
    "/?site=*&method=volume": "#review-chart :text('Lane counts')",
    "/sites": "#year-state .tile",
    "/sites?tab=map": "#map-list table",
    "/sites?tab=network": "#network-days .hm",
    "/sites?tab=history": ".ag-row",
    "/lanes": "#lanes-scatter :text('99%')",
    "/lanes?tab=event": "#around .scatterlayer",
    "/lanes?tab=distributions": "#distributions table",
    "/lanes?tab=thresholds": "#thresholds table",
    "/lanes?tab=measures&site=Demo+3+Stadium": "#lane-measures .main-svg",
    "/days": "#daily-events .verdicts",
    "/days?tab=compare": "#loaded",
    "/days?tab=profiles": "#profiles table",
    "/days?tab=peaks": "#peaks .main-svg",
    "/travel": "#incidents .verdicts",
    "/report": "#aadt .panel",
    "/report?site=*": "#aadt table",
    "/report?tab=measures&site=Demo+3+Stadium": "#loaded",
    "/report?tab=statistics": "#statistics table",
    "/report?tab=factors": "#page .ag-row",
    "/report?tab=findings": "#report-preview",
    "/report?tab=exports": ".gallery",
    "/accuracy": ".detection-grid table",
    "/accuracy?tab=filling": "#loaded",
    "/accuracy?tab=short": "#loaded",
    "/accuracy?tab=stability": "#loaded",
}
_IS_BUSY = """() => Boolean(document.querySelector("[data-dash-is-loading]")) || lanewatch.address.isLoading()
  || [...document.querySelectorAll(".working")].some((bar) => bar.checkVisibility())"""
# Lists what scrolls sideways, each control that is off the screen or covered, and each short label that is cut.
_LAYOUT_FAULTS = """(controlsOnly) => {
  const faults = [];
  const isVisible = (element) => element.checkVisibility({visibilityProperty: true});
  const all = (selector) => [...document.querySelectorAll(selector)].filter(isVisible);
  const name = (element) => element.id || element.textContent.slice(0, 60) || element.className;
  const isTooWide = (element) => element.scrollWidth > element.clientWidth + 1;
  const rows = "html, #page, .bar, .bar nav, .tabs, .toolbar, .decision, .drop"
    + (controlsOnly ? "" : ", .panel, .scroll, .slow > *, .ag-center-cols-viewport");
  for (const row of all(rows).filter(isTooWide)) faults.push(`overflows: ${name(row)}`);
  const controls = ":is(.bar, .tabs, .toolbar, .drop) :is(a, .btn, select, .form-control, .form-check, #site)";
  for (const control of all(controls)) {
    if (control.closest(".slow")) continue;
    const box = control.getBoundingClientRect();
    const y = box.top + box.height / 2;
    const reachable = [box.left + 3, box.right - 3].every((x) => control.contains(document.elementFromPoint(x, y)));
    if (!reachable || box.bottom > innerHeight) faults.push(`hidden: ${name(control)}`);
    if (control.matches("a, .btn") && isTooWide(control)) faults.push(`cut: ${name(control)}`);
  }
  if (controlsOnly) return faults;
  for (const label of all("a, .btn, h1, h2, .ag-cell, .ag-header-cell-text")) {
    const isTooHigh = label.matches(".event-text") && label.scrollHeight > label.clientHeight + 2;
    const isShort = label.textContent.trim() && label.textContent.length <= 30 && !label.closest(".unseen");
    if (isTooHigh || (isShort && label.clientWidth && isTooWide(label))) faults.push(`cut: ${name(label)}`);
  }
  const ruler = document.createElement("canvas").getContext("2d");
  for (const control of all("select, input[placeholder]")) {
    const style = getComputedStyle(control);
    const text = control.selectedOptions?.[0]?.text ?? control.placeholder ?? "";
    ruler.font = style.font;
    const room = control.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    if (text.length <= 30 && ruler.measureText(text).width > room + 2) faults.push(`cut: ${text}`);
  }
  for (const text of all(".js-plotly-plot :is(.gtitle, .annotation-text, .legendtext, .xtitle)")) {
    const [box, plot] = [text, text.closest(".js-plotly-plot")].map((element) => element.getBoundingClientRect());
    if (box.right > plot.right + 2 || box.left < plot.left - 2) faults.push(`cut: ${name(text)}`);
  }
  return faults;
}"""


def settle(page):
    """Wait until nothing has been loading for a moment, which also lets the charts follow a new size."""
    for _ in range(2):
        page.wait_for_timeout(150)
        page.wait_for_function(f"!({_IS_BUSY})()", timeout=60_000)


def open_view(page, address):
    page.evaluate("(address) => { history.pushState(null, '', address); lanewatch.address.rebuildPage(); }", address)
    settle(page)
    page.locator(VIEWS[address]).first.wait_for(timeout=60_000, state="attached")
    settle(page)


def layout_faults(page, controls_only=False):
    return page.evaluate(_LAYOUT_FAULTS, controls_only)


def serious_violations(page):
    """What axe-core finds serious or critical. The insides of charts are left out, for speed."""
    # A passing message may fade during the run, and so lose its contrast. An error, which stays, has the same parts.
    context = {"exclude": [".main-svg", "iframe", ".message:not(.message-error)"]}
    found = Axe().run(page, context, {"resultTypes": ["violations"]}).response["violations"]
    serious = [rule for rule in found if rule["impact"] in ("serious", "critical")]
    return [f"{rule['id']}: {node['html'][:160]}" for rule in serious for node in rule["nodes"][:3]]


def violations_once_settled(page):
    settle(page)
    return serious_violations(page)
