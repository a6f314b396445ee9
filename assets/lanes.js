// A zoom goes straight to the page's state, which saves a trip to the server. No window means the whole period.
lanewatch.zoomLanes = (change, state) => {
  if (!change || !Object.keys(change).some((key) => /^xaxis\.(range|autorange)/.test(key))) return;
  const edges = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
  lanewatch.set("lanes-state", { data: { ...state, window: edges.every(Boolean) ? edges : null } });
};
