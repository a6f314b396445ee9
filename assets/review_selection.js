// Which rows of the Review table are selected: by click, by key, and when new rows arrive from the server.
(() => {
  const { actions, address, review, set, time } = lanewatch;
  // This many rows after the selected one are kept in view, so that the reviewer sees what comes next.
  const ROWS_AHEAD = 2;

  const idsOf = (rows) => rows.map((row) => row.id);
  const isOpen = (row) => review.status(row) === "open";
  const firstOpen = () => review.listed.find(isOpen) ?? review.listed[0];
  const closest = (rows, distance) => [...rows].sort((one, other) => distance(one) - distance(other))[0];

  // Show the evidence of a row or a group. The next verdict decides those in `pickedIds`.
  function select(row, pickedIds = row ? [row.id] : []) {
    if (row) review.reveal(row);
    review.current = row ?? null;
    review.picked = new Set(pickedIds);
    review.draft = null;
    review.selectNext = null;
    review.fillForm(pickedIds.length === 1 ? row.decision : null);
    if (row) scrollTo(row);
    review.redraw(true);
  }

  function scrollTo(row) {
    const rows = review.listed;
    const position = rows.indexOf(row);
    review.grid.ensureIndexVisible(Math.min(position + ROWS_AHEAD, rows.length - 1));
    review.grid.ensureIndexVisible(position);
  }

  // Select several rows. The evidence stays on the current row if it is among them.
  function pick(rows) {
    if (!rows.length) return;
    const shown = rows.includes(review.current) ? review.current : rows[0];
    select(shown, idsOf(rows));
  }

  // Move `by` rows down. With `extend`, the rows already picked stay picked.
  function step(by, extend) {
    const rows = review.listed;
    const position = rows.indexOf(review.current) + by;
    if (!rows[position] && !extend) review.turnPage(by);
    const row = rows[Math.min(Math.max(position, 0), rows.length - 1)];
    if (row) select(row, extend ? [...review.picked, row.id] : [row.id]);
  }

  // Return the next undecided row after the current one, going round to the top.
  function nextOpen() {
    const rows = review.listed;
    const position = rows.findIndex((row) => row.id === review.current?.id);
    // A current row that has left the list is placed by its time.
    const next = position >= 0 ? position + 1 : rows.findIndex((row) => row.start >= review.current?.start);
    return rows.slice(Math.max(next, 0)).find(isOpen) ?? rows.find(isOpen);
  }

  // Return the row most like a span, among those that overlap it. Those about the same measure come first.
  function rowMatching(span) {
    const hasDirection = (row) => !span.direction || row.lanes.some(([direction]) => direction === span.direction);
    const atSite = review.eventRows().filter((row) => row.site === span.site);
    const overlapping = atSite.filter((row) => hasDirection(row) && time.overlap(row, span));
    const sameMeasure = overlapping.filter((row) => row.measure === span.measure);
    const rows = sameMeasure.length ? sameMeasure : overlapping;
    const apart = (one, other) => Math.abs(time.parse(one) - time.parse(other));
    return closest(rows, (row) => apart(row.start, span.start) + apart(row.end, span.end));
  }

  // Return what to select for the spans of one decision: the group, unless a row of it was decided apart.
  function selectionFor(spans) {
    const rows = [...new Set(spans.map(rowMatching))].filter(Boolean);
    const group = review.groupOf(rows.at(-1));
    const wasDecidedApart = group && rows.length === 1 && review.opened.has(group.id);
    return group && !wasDecidedApart ? group : rows.at(-1);
  }

  // Take new rows from the server.
  async function receive(data, { query }) {
    if (!data || !address.isCurrent(data.visit)) return;
    const grid = await dash_ag_grid.getApiAsync("review-table");
    // The wait for the grid can outlast this visit, and end after the next one's.
    if (!address.isCurrent(data.visit)) return;
    const isNewVisit = review.data?.visit !== data.visit;
    if (!isNewVisit && data.revision < review.data.revision) return;
    if (review.grid !== grid) {
      grid.addEventListener("cellClicked", onCellClick);
      grid.addEventListener("displayedColumnsWidthChanged", review.fitRows);
      grid.addEventListener("gridSizeChanged", review.fitRows);
    }
    review.data = data;
    review.grid = grid;
    for (const [id, verdict] of review.unconfirmed) {
      if (verdict.revision <= data.revision) review.unconfirmed.delete(id);
    }
    if (isNewVisit) Object.assign(review, { opened: new Set(), drawn: {} });
    review.fitRows();
    review.list();
    if (!isNewVisit) review.refreshStatuses();
    review.askIfSettled();
    const hasTurned = review.receivePage(isNewVisit);
    if (isNewVisit) selectFromUrl(query);
    else if (!hasTurned) restoreSelection();
    review.drawListing();
  }

  function selectFromUrl(query) {
    const { site, sites } = review.data;
    review.form = {};
    const focus = { site, direction: query.direction, start: query.start, end: query.end };
    const hasFocus = time.parse(query.start ?? "") < time.parse(query.end ?? "");
    const row = hasFocus ? rowMatching(focus) : null;
    const group = query.pick ? review.groupOf(row) : null;
    select(group ?? row ?? firstOpen());
    if (query.pick === "network" && row && !group) actions.selectGroup();
    if (hasFocus && !row && query.draft) {
      const lanes = sites[site].lanes.filter(([direction]) => !query.direction || direction === query.direction);
      review.edit({ ...focus, lanes, isNew: true }, true);
    }
  }

  // Keep the selection where it was, or as near as the new rows allow.
  function restoreSelection() {
    const { current, data, draft, selectNext } = review;
    const sameRow = [...data.rows, ...review.eventRows()].find((row) => row.id === current?.id);
    if (selectNext && selectNext.revision <= data.revision) {
      const row = selectionFor(selectNext.spans);
      select(row ?? sameRow ?? firstOpen());
      if (!row) review.turnToEvent(selectNext.spans[0], () => select(selectionFor(selectNext.spans) ?? firstOpen()));
    } else if (sameRow || draft?.isNew) {
      review.current = sameRow ?? null;
      // A picked row may have joined a group, and must stay in sight.
      for (const row of review.eventRows()) {
        if (row === sameRow || review.picked.has(row.id)) review.reveal(row);
      }
      review.picked = new Set(idsOf(review.pickedListed()));
      review.redraw(!draft);
    } else if (current?.members) {
      // The group has a new first member, and so a new name; or too few of its rows are left to be listed as one.
      const ids = new Set(current.toDecide);
      const member = review.eventRows().find((row) => ids.has(row.id));
      select(review.groupOf(member) ?? member ?? nextOpen() ?? firstOpen());
    } else if (current) {
      select(rowMatching(current) ?? nextOpen() ?? firstOpen());
    } else {
      select(firstOpen());
    }
  }

  function onCellClick({ data, column, event }) {
    const rows = review.listed;
    const row = rows.find(({ id }) => id === data.id);
    if (!row) return;
    const toggles = event.ctrlKey || event.metaKey || column.getColId() === "tick";
    if (row.members && column.getColId() === "opener") {
      select(row);
      actions.toggleGroup();
    } else if (event.shiftKey && review.current) {
      const ends = [rows.indexOf(review.current), rows.indexOf(row)];
      pick(rows.slice(Math.min(...ends), Math.max(...ends) + 1));
    } else if (!toggles) {
      select(row);
    } else if (review.picked.has(row.id)) {
      pick(review.pickedListed().filter((other) => other !== row));
    } else {
      select(row, [...review.picked, row.id]);
    }
  }

  // After a click in the calendar, select the row that starts nearest that day's noon. Rows on the day come first.
  function goToDay(click, mayTurn = true) {
    const day = click?.points[0].customdata;
    if (!day || !review.isShowing()) return;
    const { allSites, site } = review.data;
    const rows = review.eventRows().filter((row) => allSites || row.site === site);
    const midnight = time.parse(day);
    const noon = midnight + time.DAY / 2;
    const wholeDay = { start: day, end: time.toStamp(midnight + time.DAY) };
    const onDay = rows.filter((row) => time.overlap(row, wholeDay));
    if (!onDay.length && mayTurn) review.turnToEvent(wholeDay, () => goToDay(click, false));
    const nearest = closest(onDay.length ? onDay : rows, (row) => Math.abs(time.parse(row.start) - noon));
    // A group across sites is about that day. Of a group at one site, only this row is.
    const group = review.groupOf(nearest);
    if (nearest) select(group?.isAcrossSites ? group : nearest);
  }

  Object.assign(review, { select, pick, step, nextOpen, firstOpen, receive, goToDay });

  Object.assign(actions, {
    selectAll() {
      if (review.isShowing()) pick(review.data.rows);
    },
    showSimilar() {
      if (review.current) set("review-like", { data: review.current.lead ?? review.current.id });
    },
    showAll() {
      set("review-like", { data: null });
    },
  });
})();
