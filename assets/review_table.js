// The cells of the Review table. Its column definitions, in components/pages/review, call these by name.
(() => {
  const { review } = lanewatch;
  // As in lanewatch.css.
  const LINE_PIXELS = 16;
  const ROW_PADDING = 6;
  const CELL_PADDING = 14;
  const RECURRENCE_SIGN = "↻ ";
  // By the weight of the type: something to measure text with.
  let rulers = {};
  let eventColumnWidth = 0;

  review.lanesText = ({ site, where }) => {
    if (where !== "All") return where;
    return review.data.sites[site]?.lanes.length > 1 ? "all lanes" : "";
  };

  // Two lines: what it is, and then when and where. Nothing is cut: a line that is too long wraps.
  function eventText(row) {
    const namesSite = review.data.allSites ? !row.isAcrossSites : review.groupOf(row)?.isAcrossSites;
    const site = namesSite ? row.site : "";
    const recurs = !row.members && (row.series || row.group) && !review.groupOf(row) ? RECURRENCE_SIGN : "";
    const what = row.members ? [row.headline] : [recurs + row.what, row.length, review.lanesText(row)];
    const when = row.members ? [row.period, site] : [row.when, site || row.matches];
    return [what, when].map((parts) => parts.filter(Boolean).join(" · ")).join("\n");
  }

  function rulerFor(weight) {
    const { fontFamily, letterSpacing } = getComputedStyle(document.body);
    const ruler = document.createElement("canvas").getContext("2d");
    return Object.assign(ruler, { font: `${weight} 12.5px ${fontFamily}`, letterSpacing });
  }

  // Return how many lines a text takes when it wraps between words.
  function linesOf(text, weight) {
    const ruler = rulers[weight];
    const room = eventColumnWidth - CELL_PADDING;
    if (ruler.measureText(text).width <= room) return 1;
    let lines = 1;
    let line = "";
    for (const word of text.split(/(?<=[ -])/)) {
      const fits = !line || ruler.measureText((line + word).trimEnd()).width <= room;
      lines += fits ? 0 : 1;
      line = fits ? line + word : word;
    }
    return lines;
  }

  function rowHeight(row) {
    const [what, when] = eventText(row).split("\n");
    const lines = eventColumnWidth ? linesOf(what, row.members ? 600 : 400) + linesOf(when, 400) : 2;
    return ROW_PADDING + LINE_PIXELS * lines;
  }

  // Give the rows their heights again if the room for their text has changed.
  review.fitRows = () => {
    const width = review.grid.getColumn("event").getActualWidth();
    if (width === eventColumnWidth) return;
    eventColumnWidth = width;
    rulers = { 400: rulerFor(400), 600: rulerFor(600) };
    review.grid.resetRowHeights();
  };

  // A suggested verdict is put as a question. Without one, a partly decided group says how many of its rows are open.
  function statusText(row) {
    if (review.suggestionFor(row)) return `${review.suggestionFor(row).replace("rejected", "reject")}?`;
    const status = review.status(row);
    if (status !== "open" || !row.members) return status;
    const open = review.toDecide(row).length;
    return open < row.members.length ? `${open} open` : status;
  }

  // Forced, since a group's text can change while its status does not.
  review.refreshStatuses = () => review.grid.refreshCells({ columns: ["status"], force: true });

  window.dashAgGridFunctions = Object.assign(window.dashAgGridFunctions ?? {}, {
    lanewatchStatus: (row) => review.status(row),
    lanewatchStatusText: statusText,
    lanewatchEventText: eventText,
    lanewatchRowHeight: rowHeight,
    lanewatchPlace: (row) => review.placeOf(row),
    lanewatchSigned: lanewatch.words.signed,
    lanewatchPicked: (row) => review.picked.has(row.id),
  });
})();
