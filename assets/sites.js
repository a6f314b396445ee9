// The Sites page: uploads streamed to disk, clicks in its charts, and the table's own cells.
(() => {
  const { actions, address, randomId, say, set } = lanewatch;
  const GIGABYTE = 1024 ** 3;

  // The map's tab loads small files, and has no bar for them.
  const showProgress = (properties) => Object.assign(document.getElementById("upload-progress") ?? {}, properties);

  // XMLHttpRequest, because fetch reports no progress on the way up.
  function send(batch, file, onProgress) {
    return new Promise((resolve, reject) => {
      const fail = (message) => reject(new Error(message));
      const request = new XMLHttpRequest();
      request.open("PUT", `/api/uploads/${batch}?name=${encodeURIComponent(file.name)}`);
      request.responseType = "json";
      request.upload.onprogress = (event) => onProgress(event.loaded);
      request.onload = () => {
        if (request.status === 200) resolve();
        else fail(request.response?.error ?? `${file.name} was refused (${request.status}).`);
      };
      request.onerror = () => fail(`${file.name} could not be sent. Is it a file, and is Lanewatch still running?`);
      request.send(file);
    });
  }

  // Upload files as one batch, and return its name.
  async function sendAll(files) {
    const batch = randomId();
    const totalBytes = files.reduce((sum, file) => sum + file.size, 0);
    let sentBytes = 0;
    for (const file of files) {
      await send(batch, file, (bytes) => {
        showProgress({ value: (sentBytes + bytes) / Math.max(totalBytes, 1) });
      });
      sentBytes += file.size;
    }
    return batch;
  }

  // With no `kind`, the files are counts and go to the import preview.
  async function upload(files, kind) {
    if (!files.length) return;
    const limit = Number(document.getElementById("drop")?.dataset.limit ?? Infinity);
    const tooLarge = files.find((file) => file.size > limit);
    if (tooLarge) return say(`${tooLarge.name} is over the limit of ${limit / GIGABYTE} GB. Split it.`, true);
    showProgress({ hidden: false });
    try {
      const batch = await sendAll(files);
      if (kind) {
        set("load-batch", { data: { batch, kind } });
      } else {
        set("import-dialog", { is_open: true });
        set("import-batch", { data: batch });
      }
    } catch (error) {
      say(error.message, true);
    }
    showProgress({ hidden: true });
  }

  // Drops are caught on every page, or the browser would leave Lanewatch to open the file.
  function onDrag(event) {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    const dropZone = document.getElementById("drop");
    dropZone?.classList.toggle("over", event.type === "dragover");
    if (event.type !== "drop" || document.querySelector(".modal")) return;
    if (dropZone) upload([...event.dataTransfer.files]);
    else say("Files are imported on the Sites page.");
  }
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);

  actions.chooseFiles = (button) => {
    const input = document.createElement("input");
    input.type = "file";
    input.multiple = true;
    input.onchange = () => upload([...input.files], button.dataset.kind);
    input.click();
  };

  // `clicked` makes a second click on the same site count as a change.
  actions.editSite = (button) => set("site-edited", { data: { site: button.dataset.site, clicked: Date.now() } });

  actions.forgetName = (button) => set("site-forget", { data: button.dataset.former });
  actions.undoChange = (button) => set("undo-asked", { data: { number: button.dataset.number, clicked: Date.now() } });

  const unescaped = (label) => new DOMParser().parseFromString(label, "text/html").body.textContent;

  // Open Review from the heat map: on the site's event of that day, or else on the day itself.
  lanewatch.reviewClickedDay = (click) => {
    const point = click?.points[0];
    if (!point) return;
    const { DAY, parse, toStamp } = lanewatch.time;
    const midnight = parse(point.x.slice(0, 10));
    const day = { start: toStamp(midnight), end: toStamp(midnight + DAY), draft: "1" };
    address.go({ site: unescaped(point.y), tab: "", method: "", show: "all", direction: "", at: "", ...day }, "/");
  };

  // A tile of the year's state lists only its own sites, until it is clicked again.
  actions.listOnly = (tile) => {
    const isOn = tile.ariaPressed !== "true";
    for (const each of tile.parentElement.children) each.ariaPressed = String(isOn && each === tile);
    const grid = dash_ag_grid.getApi("sites-table");
    grid.updateGridOptions({
      isExternalFilterPresent: () => isOn,
      doesExternalFilterPass: ({ data }) => data.state === tile.dataset.state,
    });
    grid.onFilterChanged();
  };

  function SiteLink({ value, data }) {
    const href = `${data.page ?? "/"}?site=${encodeURIComponent(value)}`;
    return React.createElement("a", { href, "data-action": "follow" }, value);
  }

  function SiteLanes({ value, data }) {
    if (data.page) return value;
    return React.createElement("a", { href: "#", "data-action": "editLanes", "data-site": data.site }, value);
  }

  // A provisional figure leads to the faults that make it so, and any other to how it came about.
  function AadtGrade({ value: grade, data }) {
    if (!grade) return "";
    const { site, year } = data;
    const faults = { site, method: "", show: "faults", from: `${year}-01-01`, to: `${year}-12-31` };
    const [path, query] = data.hasOpenFaults ? ["/", faults] : ["/report", { site, year, side: "" }];
    const href = `${path}?${new URLSearchParams(query)}`;
    const link = React.createElement("a", { href, className: `grade grade-${grade}`, "data-action": "follow" }, grade);
    return React.createElement("span", { className: "hint" }, `${year} `, link);
  }

  lanewatch.actions.editLanes = (link, event) => {
    event.preventDefault();
    lanewatch.set("service-site", { data: { site: link.dataset.site, clicked: Date.now() } });
  };

  function EditSite({ data }) {
    const properties = { className: "btn btn-sm btn-link", "data-action": "editSite", "data-site": data.site };
    return React.createElement("button", properties, "Edit");
  }

  function UndoChange({ value: undone, data }) {
    const properties = { className: "btn btn-sm btn-link", "data-action": "undoChange", "data-number": data.number };
    return undone || React.createElement("button", properties, "Undo…");
  }

  function CoverageStrip({ value: shares }) {
    const bars = shares.map((share, key) => React.createElement("span", { key, style: { height: `${100 * share}%` } }));
    const properties = { className: "strip", title: "A full bar is complete; a short one has gaps." };
    return React.createElement("div", properties, bars);
  }

  // The table's column definitions, in components/pages/sites, name these as their cell renderers.
  window.dashAgGridComponentFunctions ??= {};
  const renderers = { SiteLink, SiteLanes, AadtGrade, EditSite, UndoChange, CoverageStrip };
  Object.assign(window.dashAgGridComponentFunctions, renderers);
})();
