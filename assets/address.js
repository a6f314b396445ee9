// The URL holds the page, site, period and event in focus, so a view can be linked and Back works.
// A "visit" is one building of the page. Visits are numbered, so that an answer for an earlier one can be ignored.
(() => {
  // An empty value takes its key out of the URL.
  const NO_FOCUS = { start: "", end: "", direction: "", at: "", pick: "" };
  const NO_PAGE_STATE = { tab: "", draft: "", event: "", show: "", colour: "" };
  const browserTab = lanewatch.randomId();
  let latestVisit = 0;
  let shownVisit = 0;
  // The address for which the page was last built.
  let current = null;
  // The values of the bar's controls that need no new visit, by id.
  const barValues = { site: "", from: "", to: "" };
  // The id of the date control that holds typing not yet confirmed by Enter or by leaving it.
  let dateBeingTyped = null;

  const queryOf = (search) => Object.fromEntries(new URLSearchParams(search));

  function urlWith(changes, path = location.pathname) {
    // `pick` widens the event in focus to its group, so it does not pass to another event.
    const outdated = "start" in changes ? { pick: "" } : {};
    const entries = Object.entries({ ...queryOf(location.search), ...outdated, ...changes });
    const search = new URLSearchParams(entries.filter(([, value]) => value));
    return search.size ? `${path}?${search}` : path;
  }

  // Return the address for the server, which reads it in components/shared/address.py.
  function newVisit() {
    latestVisit += 1;
    current = { path: location.pathname, query: queryOf(location.search), visit: latestVisit, tab: browserTab };
    return current;
  }

  function rebuildPage() {
    lanewatch.set("asked-address", { data: newVisit() });
  }

  function go(changes, path) {
    history.pushState(null, "", urlWith(changes, path));
    rebuildPage();
  }

  // Change the URL without building the page again.
  function replaceQuery(changes) {
    history.replaceState(null, "", urlWith(changes));
  }

  // A page has arrived: show its site and period, except where the user has moved on.
  function toBar({ visit, ...values }) {
    if (visit !== latestVisit) return;
    shownVisit = visit;
    Object.assign(barValues, values);
    for (const [id, value] of Object.entries(values)) {
      if (id !== dateBeingTyped) lanewatch.set(id, { value });
    }
  }

  // Controls in the bar have changed, by the user's hand or through toBar. Dash may report both in one call.
  function fromBar(site, from, to) {
    const changes = {};
    for (const { prop_id } of dash_clientside.callback_context.triggered) {
      const [id] = prop_id.split(".");
      const value = { site, from, to }[id] || "";
      const isHalfTyped = id !== "site" && value && !lanewatch.hasWholeYear(value);
      if (id in barValues && value !== barValues[id] && !isHalfTyped) changes[id] = value;
    }
    if (!Object.keys(changes).length) return;
    Object.assign(barValues, changes);
    go({ ...NO_FOCUS, ...changes });
  }

  // The workspace has changed. `outcome` may hold a message, and the site to show next.
  function afterChange(outcome) {
    if (outcome.message) lanewatch.say(outcome.message);
    replaceQuery({ show: "" });
    if ("site" in outcome) replaceQuery({ ...NO_FOCUS, from: "", to: "", site: outcome.site });
    rebuildPage();
  }

  function follow(link, event) {
    const query = queryOf(link.search);
    const dropped = "site" in query ? { ...NO_PAGE_STATE, ...NO_FOCUS } : NO_PAGE_STATE;
    const changes = { ...dropped, ...query };
    if (event.ctrlKey || event.metaKey || event.shiftKey) {
      // The browser opens a new tab or window, so for this one click the link must hold the whole address.
      const href = link.getAttribute("href");
      link.href = urlWith(changes, link.pathname);
      setTimeout(() => link.setAttribute("href", href));
    } else {
      event.preventDefault();
      go(changes, link.pathname);
    }
  }

  lanewatch.address = {
    newVisit,
    rebuildPage,
    go,
    replaceQuery,
    toBar,
    fromBar,
    afterChange,
    current: () => current,
    isCurrent: (visit) => visit === latestVisit,
    isLoading: () => shownVisit !== latestVisit,
  };
  lanewatch.actions.follow = follow;
  lanewatch.actions.wholePeriod = () => go({ from: "", to: "" });

  window.addEventListener("popstate", rebuildPage);
  document.addEventListener("change", ({ target }) => {
    if (target.matches(".in-address")) go({ [target.name]: target.value });
  });
  document.addEventListener("input", ({ target }) => {
    if (target.matches("#from, #to")) dateBeingTyped = target.id;
  });
  document.addEventListener("focusout", () => {
    dateBeingTyped = null;
  });
  document.addEventListener("keyup", ({ key }) => {
    if (key === "Enter") dateBeingTyped = null;
  });
})();
