// Shows the Review page's state. The evidence comes first, and the table and the controls in the frame after it.
(() => {
  const { address, charts, review } = lanewatch;
  // The rest waits no longer than this for a chart that is still on its way.
  const MOST_WAIT_MS = 80;
  let evidenceShown = Promise.resolve();
  let highlightedIds = [];
  let isDrawDue = false;

  review.redraw = (withEvidence) => {
    if (!review.isShowing()) return;
    review.drawHeading();
    const chartDrawn = withEvidence && review.showEvidence();
    if (withEvidence) putInAddress(review.subject());
    const patience = new Promise((resolve) => setTimeout(resolve, MOST_WAIT_MS));
    evidenceShown = Promise.race([chartDrawn, patience]).then(() => new Promise(charts.afterPaint));
    if (!isDrawDue) evidenceShown.then(drawTheRest);
    isDrawDue = true;
  };

  function putInAddress(subject) {
    const { site, start, end, members, direction = "" } = subject ?? {};
    // With one site in view, the address cannot name an event at another.
    const hasAddress = review.data.allSites || site === review.data.site;
    const focus = hasAddress ? { start, end, direction } : { start: "", end: "", direction: "" };
    address.replaceQuery({ at: review.data.allSites ? site : "", ...focus, draft: "", pick: members ? "group" : "" });
  }

  function drawTheRest() {
    isDrawDue = false;
    if (!review.isShowing()) return;
    highlightPickedRows();
    drawControls();
    review.drawGroupControls();
    review.drawScope();
    review.drawSetAside();
  }

  function highlightPickedRows() {
    const ids = new Set([...highlightedIds, ...review.picked]);
    const rowNodes = [...ids].map((id) => review.grid.getRowNode(id)).filter(Boolean);
    review.grid.redrawRows({ rowNodes });
    highlightedIds = [...review.picked];
  }

  function drawControls() {
    const subject = review.subject();
    const disabled = !subject || review.picked.size > 1 || Boolean(subject.members);
    const siteLanes = subject ? review.data.sites[subject.site].lanes : [];
    const isTicked = ([direction, name]) => subject.lanes.some((lane) => lane[0] === direction && lane[1] === name);
    const labelOf = (lane) => lane.join(" ").trim() || "All traffic";
    const options = siteLanes.map((lane, value) => ({ label: labelOf(lane), value, disabled }));
    const ticked = [...siteLanes.keys()].filter((position) => isTicked(siteLanes[position]));
    // These are set even if they were so before, since the reviewer may have changed them.
    lanewatch.set("review-lanes", { options, value: ticked });
    for (const edge of ["start", "end"]) lanewatch.set(`review-${edge}`, { value: subject?.[edge] ?? "", disabled });
    const suggested = review.picked.size === 1 && !review.draft ? review.suggestionFor(review.current) : "";
    for (const verdict of Object.keys(review.VERDICT_KEYS)) {
      const className = `btn btn-sm btn-${verdict}${verdict === suggested ? " suggested" : ""}`;
      review.setChanged({ [`decide-${verdict}`]: { disabled: !subject, className } });
    }
  }

  // Show what comes with the rows: the progress and the calendar.
  review.drawListing = () => {
    const { progress, isSimilarOnly, calendar } = review.data;
    document.getElementById("review-progress-text").textContent = progress.text;
    document.getElementById("review-progress").value = progress.share;
    document.getElementById("review-unlike").hidden = !isSimilarOnly;
    lanewatch.showEventsFound(progress.events);
    const holder = document.getElementById("review-year");
    evidenceShown.then(() => holder.isConnected && charts.draw(holder, calendar, { plotly_click: review.goToDay }));
  };
})();
