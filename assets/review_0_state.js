// The Review page's state. It lives in the browser, so that each key press knows its event at once.
// The other review_*.js scripts add their functions to this object.
lanewatch.review = {
  VERDICT_KEYS: { real: "a", faulty: "f", rejected: "r" },
  data: null, // from the server: the rows and groups, their sites and the log's revision
  listed: [], // what the table lists: those, with each opened group's members under it
  opened: new Set(), // the ids of the opened groups
  grid: null, // the table's AG Grid API
  current: null, // the row or group whose evidence shows
  picked: new Set(), // the ids of the rows and groups that the next verdict will decide
  draft: null, // the span as the reviewer has changed it; `isNew` if no method flagged it
  form: {}, // the cause, note and value that go with the next verdict
  faultIn: null, // what the reviewer has chosen for `f` to set aside: a group of measures, or "" for the counts
  unconfirmed: new Map(), // row id -> {status, revision}, for a verdict that the server's rows do not show yet
  selectNext: null, // `spans` to select when rows of their `revision` arrive
  drawn: {}, // the properties last given to components in this visit, as JSON, by id

  isShowing() {
    return Boolean(this.data && lanewatch.address.isCurrent(this.data.visit));
  },

  status(row) {
    if (row.members) return this.groupStatus(row);
    return this.unconfirmed.get(row.id)?.status ?? row.status;
  },

  // The verdict that the rest of an open row's group was given, if any.
  suggestionFor(row) {
    return (this.status(row) === "open" && row.suggestedVerdict) || "";
  },

  // The picked rows and groups, as the table lists them.
  pickedListed() {
    return this.listed.filter((row) => this.picked.has(row.id));
  },

  // The rows that the next verdict will decide.
  pickedRows() {
    return [...new Set(this.pickedListed().flatMap((row) => (row.members ? this.toDecide(row) : [row])))];
  },

  // Change components' properties, given by id. Each change makes Dash draw, and from row to row most stay the same.
  setChanged(changes) {
    for (const [id, properties] of Object.entries(changes)) {
      const json = JSON.stringify(properties);
      if (json !== this.drawn[id]) lanewatch.set(id, properties);
      this.drawn[id] = json;
    }
  },

  // The span that the evidence is about.
  subject() {
    return this.draft ?? this.current;
  },
};

lanewatch.words = {
  counted: (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`,
  signed: (number) => (number == null ? "" : Math.round(number).toLocaleString("en", { signDisplay: "exceptZero" })),
};

// A stamp is wall-clock time as "2025-03-18T10:00". It is read as UTC, so that the browser's time zone plays no part.
lanewatch.time = {
  MINUTE: 60_000,
  DAY: 86_400_000,

  // Return milliseconds. Plotly's forms are accepted too: a date alone, or a space for the T and with seconds.
  parse(stamp) {
    const toTheMinute = stamp.replace(" ", "T").padEnd(16, "T00:00").slice(0, 16);
    return Date.parse(`${toTheMinute}Z`);
  },

  toStamp: (milliseconds) => new Date(milliseconds).toISOString().slice(0, 16),

  overlap: (one, other) => one.start < other.end && other.start < one.end,
};
