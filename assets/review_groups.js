// Groups in the Review table: opening and closing them, and selecting the one that a row is in.
// The server says which rows are in a group, and which of them a verdict covers.
(() => {
  const { actions, address, review, time } = lanewatch;
  let groupByMemberId = new Map();

  // Every row, whether it is alone or in a group.
  const eventRows = (data = review.data) => data.rows.flatMap((row) => row.members ?? [row]);

  // The group under which a row is listed, if any.
  const groupOf = (row) => groupByMemberId.get(row?.id);

  // The server's word on a group is out of date while verdicts on its members are on their way.
  function groupStatus(group) {
    if (!group.members.some((row) => review.unconfirmed.has(row.id))) return group.status;
    const statuses = new Set(group.members.map((row) => review.status(row)));
    const unfinished = ["open", "saving"].find((status) => statuses.has(status));
    return unfinished ?? (statuses.size === 1 ? [...statuses][0] : "mixed");
  }

  // Return the members that a verdict on the group covers, less any that were decided a moment ago.
  function toDecide(group) {
    const ids = new Set(group.toDecide);
    const left = group.members.filter((row) => ids.has(row.id) && review.status(row) === "open");
    return left.length ? left : group.members;
  }

  function placeOf(row) {
    if (row.members) return review.opened.has(row.id) ? "opened" : "closed";
    return groupOf(row) ? "member" : "";
  }

  // Fill the table, with the members of each opened group under it.
  function list() {
    const { data, grid, opened } = review;
    groupByMemberId = new Map(data.rows.flatMap((group) => (group.members ?? []).map((row) => [row.id, group])));
    review.listed = data.rows.flatMap((row) => (row.members && opened.has(row.id) ? [row, ...row.members] : [row]));
    grid.setGridOption("rowData", review.listed);
    grid.refreshCells({ columns: ["opener", "event"] });
  }

  // Open the group that hides a row.
  function reveal(row) {
    const group = groupOf(row);
    if (!group || review.opened.has(group.id)) return;
    review.opened.add(group.id);
    list();
  }

  // Open or close the selected group, or close the one that the selected row is in.
  actions.toggleGroup = () => {
    const group = review.current?.members ? review.current : groupOf(review.current);
    if (!group || !review.isShowing()) return;
    if (!review.opened.delete(group.id)) review.opened.add(group.id);
    list();
    review.select(group);
  };

  // Return the listed rows that belong with one which is not listed under a group.
  function companionsOf(row) {
    const { rows, allSites } = review.data;
    if (row.group) return rows.filter((other) => other.group === row.group);
    if (row.series) return rows.filter((other) => other.series === row.series);
    if (!row.network || !allSites) return [];
    return rows.filter((other) => other.network === row.network && time.overlap(other, row));
  }

  actions.selectGroup = () => {
    const { current } = review;
    if (!current || !review.isShowing()) return;
    if (groupOf(current)) review.select(groupOf(current));
    else review.pick(companionsOf(current));
  };

  // For an event that other sites saw, when they are not listed with it.
  actions.selectNetwork = () => address.go({ site: "*", at: review.current.site, pick: "network" });

  function drawGroupControls() {
    const row = review.draft ? null : review.current;
    const isGroup = Boolean(row?.members);
    const isMember = Boolean(groupOf(row));
    const hasCompanions = Boolean(row) && !isGroup && companionsOf(row).length > 1;
    review.setChanged({
      "review-windows": { hidden: isGroup },
      "review-open": { hidden: !isGroup },
      "review-open-label": { children: review.opened.has(row?.id) ? "Close group" : "Open group" },
      "review-group": { hidden: !isMember && !hasCompanions },
      "review-network": { hidden: !row?.network || isMember || review.data.allSites },
    });
  }

  Object.assign(review, { eventRows, groupOf, groupStatus, toDecide, placeOf, list, reveal, drawGroupControls });
})();
