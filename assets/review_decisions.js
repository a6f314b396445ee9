// Saves verdicts and undos, from Review and from the other pages.
// Each is queued with its own event, and shows as made only once it is on disk.
(() => {
  const { actions, randomId, review, say, set } = lanewatch;
  // The table already shows the verdict, so fresh rows wait this long and the next event's evidence goes first.
  const REFRESH_DELAY_MS = 300;
  // How often to ask whether another reviewer has decided something.
  const POLL_MS = 3000;
  const CONFLICT = 409;
  // Lets the server tell this tab's decisions, and this browser's, from everyone else's.
  const origin = `${browserId()}/${randomId()}`;
  let queue = Promise.resolve();
  let unsavedCount = 0;
  let refreshTimer = null;
  // A site of each decision made in this visit to Review, the latest last. A group reaches beyond the site in view.
  let decidedAt = { visit: null, sites: [] };

  function browserId() {
    try {
      return (localStorage.lanewatchBrowser ??= randomId());
    } catch {
      return randomId(); // storage is turned off, so each tab stands alone
    }
  }

  const reviewer = () => document.getElementById("reviewer").value.trim();
  const revisionAtLoad = () => Number(document.getElementById("loaded").dataset.revision);
  const announceLogChange = () => set("log-changed", { data: Date.now() });

  function sitesDecidedIn(visit) {
    if (decidedAt.visit !== visit) decidedAt = { visit, sites: [] };
    return decidedAt.sites;
  }

  async function post(route, body) {
    try {
      return await lanewatch.post(route, { origin, ...body }, "decision");
    } catch (error) {
      const overrules = error.status === CONFLICT && confirm(`${error.message}\n\nOverrule that?`);
      if (!overrules) throw error;
      return post(route, { ...body, since: null });
    }
  }

  // Run `save` after all those before it.
  function enqueue(save, onFailure) {
    unsavedCount += 1;
    review.forgetSettled();
    queue = queue
      .then(save)
      .catch((error) => {
        onFailure?.();
        say(`Not saved. ${error.message}`, true);
      })
      .finally(afterSave);
  }

  function afterSave() {
    unsavedCount -= 1;
    if (review.isShowing()) review.refreshStatuses();
    const delay = review.isShowing() && !review.selectNext ? REFRESH_DELAY_MS : 0;
    clearTimeout(refreshTimer);
    refreshTimer = setTimeout(() => {
      if (!unsavedCount) announceLogChange();
    }, delay);
  }

  function decisionBody(targets, verdict) {
    return { targets, verdict, reviewer: reviewer(), batch: randomId(), since: revisionAtLoad() };
  }

  // On the other pages, a row of verdict buttons carries its own targets.
  function decideHere(button) {
    const choice = button.closest(".verdict-line")?.querySelector("select");
    const flagged = JSON.parse(button.parentElement.dataset.targets);
    const targets = flagged.map((target) => ({ ...target, faultIn: choice?.value }));
    const body = decisionBody(targets, button.dataset.verdict);
    enqueue(() => post("/api/decide", body));
  }

  // The reviewer's own cause, or else the row's suggestion, which the server records if the verdict bears it out.
  function causeOf(row) {
    const { cause } = review.form;
    return cause === "suggested" ? { suggested: row?.suggested ?? "" } : { cause };
  }

  function targetsOf(rows, draft) {
    const { faultIn } = review;
    if (!draft) {
      return rows.map((row) => {
        const { site, patches, ifFaulty, measure } = row;
        return { site, patches, ifFaulty, measure, faultIn, ...causeOf(row) };
      });
    }
    const [row] = rows;
    const narrowedFrom = row?.patches ?? [];
    return [{ site: draft.site, patches: [draft], measure: draft.measure, faultIn, ...causeOf(row), narrowedFrom }];
  }

  // A fault that is found elsewhere rejects an open row, and leaves a decided one as it is.
  function statusAfter(verdict, row) {
    if (verdict !== "faulty" || !review.isFaultElsewhere(row)) return verdict;
    return review.status(row) === "open" ? "rejected" : review.status(row);
  }

  // Decide the picked rows or the draft, and move on without waiting for the server.
  function decide(verdict) {
    if (!review.isShowing()) return;
    if (document.querySelector(".role-viewer")) return say("Your account may look, but not decide.", true);
    const { form } = review;
    // No flag stands behind a new event, so it is about whatever is set aside.
    const isNewFault = review.draft?.isNew && verdict === "faulty";
    const draft = isNewFault ? { ...review.draft, measure: review.setAsideIn(review.draft) } : review.draft;
    const rows = review.pickedRows();
    if (!draft && !rows.length) return;
    if (draft && !draft.lanes.length) return say("Tick at least one lane.", true);
    if (draft && !(draft.start < draft.end)) return say("The end must come after the start.", true);

    const value = verdict === "faulty" && form.value !== "" && review.takesTypedCount() ? Number(form.value) : null;
    const body = { ...decisionBody(targetsOf(rows, draft), verdict), value, note: form.note };
    const shown = rows.map((row) => ({ status: "saving", revision: Infinity, saved: statusAfter(verdict, row) }));
    rows.forEach((row, position) => review.unconfirmed.set(row.id, shown[position]));

    const { visit } = review.data;
    async function save() {
      const { revision } = await post("/api/decide", body);
      for (const each of shown) Object.assign(each, { status: each.saved, revision });
      sitesDecidedIn(visit).push(body.targets[0].site);
      if (draft?.isNew) review.selectNext = { spans: [draft], revision };
    }
    function takeBack() {
      for (const row of rows) review.unconfirmed.delete(row.id);
    }
    enqueue(save, takeBack);

    const next = draft?.isNew ? null : review.nextOpen();
    // With nothing left open, no row stays picked: one more press would overrule the last decision.
    if (next) review.select(next);
    else review.select(review.current, []);
    if (!next && !draft?.isNew) review.leaveForOpenPage();
  }

  // Undo the reviewer's last decision. While Review shows one site, that is the last one made here or at this site.
  function undo() {
    const { site, visit } = review.isShowing() && !review.data.allSites ? review.data : {};
    const body = { reviewer: reviewer(), batch: randomId() };
    enqueue(async () => {
      const sites = sitesDecidedIn(visit);
      const { undone, revision } = await post("/api/undo", { ...body, site: sites.at(-1) ?? site ?? null });
      sites.pop();
      if (undone.length) review.selectNext = { spans: undone, revision };
      else say("You have no decision here to undo.");
    });
  }

  async function lookForOthersDecisions() {
    if (!review.isShowing() || unsavedCount || document.hidden) return;
    try {
      const response = await fetch("/api/revision");
      const { revision } = await response.json();
      if (revision > review.data.revision && !unsavedCount) announceLogChange();
    } catch {
      // A server that has stopped is reported when the reviewer next decides.
    }
  }

  review.decide = decide;
  Object.assign(actions, { decide: (button) => decide(button.dataset.verdict), decideHere, undo });
  setInterval(lookForOthersDecisions, POLL_MS);
  window.addEventListener("beforeunload", (event) => {
    if (unsavedCount) event.preventDefault();
  });
})();
