// The words above the evidence chart: a headline, the place and time, and a few short facts.
// They are written straight into the page, so that they show in the same frame as the chart.
(() => {
  const { element, review } = lanewatch;
  const { counted, signed } = lanewatch.words;
  // A longer fact takes the width of both columns.
  const MOST_CHARACTERS_IN_A_COLUMN = 38;

  // Return the headline, title, state and points. A point is a topic and its text.
  function heading() {
    const { current: row, draft, picked } = review;
    if (draft?.isNew) {
      const points = [["Next", "Check the lanes and times below, then decide it. Esc cancels."]];
      return { headline: "Nothing was flagged here", title: "New event", state: "Not saved", points };
    }
    if (!row) return emptyHeading();
    const about = { headline: row.headline, title: titleOf(row) };
    if (draft) {
      const effect = "The decision will cover the lanes and times below; the rest is rejected. Esc cancels.";
      return { ...about, state: "Changed", points: [...row.points, ["Narrowed", effect]] };
    }
    if (picked.size > 1) {
      return { ...about, state: `${counted(review.pickedRows().length, "row")} selected`, points: row.points };
    }
    const status = review.status(row);
    const state = row.decision && status === row.status ? `${status} · ${row.decision.by}` : status;
    return { ...about, state, points: [...row.points, ...furtherPoints(row, status)] };
  }

  function titleOf(row) {
    const namesSite = review.data.allSites || row.site !== review.data.site || review.groupOf(row)?.isAcrossSites;
    const site = namesSite && !row.isAcrossSites ? row.site : "";
    const parts = row.members ? [site, row.period] : [site, row.period, review.lanesText(row), row.measure];
    return parts.filter(Boolean).join(" · ");
  }

  function emptyHeading() {
    const [headline, advice] = review.data.total
      ? ["No row matches the filters", "Change the filters above the table to see the others."]
      : ["Nothing to review", "Nothing is flagged in this period. Ask for more, try another method, or add an event."];
    return { headline, title: advice, state: "", points: [] };
  }

  function effectText({ impact, isAcrossSites }) {
    if (impact == null) return "";
    if (Math.abs(impact) < 0.5) return "AADT barely moves.";
    return isAcrossSites ? `The AADTs move by ${signed(impact)} in sum.` : `AADT moves by about ${signed(impact)}.`;
  }

  // How the rest of the group was decided, and the verdict which that suggests.
  function precedentText(row, status) {
    if (status !== "open" || !row.precedent) return "";
    const key = review.VERDICT_KEYS[row.suggestedVerdict];
    return key ? `${row.precedent} Press ${key} to do the same.` : row.precedent;
  }

  function scopeText(row, status) {
    if (row.members) return review.isPreviewing() ? "Open the group to preview a row." : "";
    if (row.isPart && status === "open") return "The undecided part of an event.";
    if (review.groupOf(row)) return "Decided apart from its group.";
    return row.network && !review.data.allSites ? "A key decides this site only." : "";
  }

  function furtherPoints(row, status) {
    const isSaid = (words) => row.points.some(([, text]) => text.includes(words));
    const points = [
      ["If faulty", effectText(row)],
      ["Calendar, log", row.matches && !isSaid(row.matches) ? `${row.matches}.` : ""],
      ["So far", precedentText(row, status)],
      ["This row", scopeText(row, status)],
    ];
    return points.filter(([, text]) => text);
  }

  function pointElement([topic, text]) {
    const width = text.length > MOST_CHARACTERS_IN_A_COLUMN ? "wide" : "";
    return element("div", width, element("dt", "", topic), element("dd", "", text));
  }

  review.drawHeading = () => {
    const { headline, title, state, points } = heading();
    const tone = review.draft || !review.current ? "draft" : review.status(review.current);
    document.getElementById("review-headline").textContent = headline;
    document.getElementById("review-title").textContent = title;
    Object.assign(document.getElementById("review-state"), { textContent: state, className: `status status-${tone}` });
    document.getElementById("review-reason").replaceChildren(...points.map(pointElement));
  };
})();
