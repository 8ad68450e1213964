// All on the map that stands still: terrain, zones, routes, targets and the scale.

const ZONE_COLOUR = "#c62828";
const DART_SPACING = 170; // pixels along a route
const VISIT_MARK = { marker: "diamond", size: 10, line_color: INK };
const NARROW = 20; // pixels across an area that is too narrow to name its lines in
const FEW_TARGETS = 100; // in sight; with more, those that are not visited go unnamed

async function drawMap() {
  const bare = { x_axis_type: null, y_axis_type: null, min_border: 0 };
  const figure = newFigure(plan.isGeographic ? bare : { min_border: 0, min_border_left: 44 });
  if (plan.relief) addRelief(figure, plan.relief);
  const showGround = plan.photos ? [addFootprints(figure)] : [];
  if (plan.areas.outlines.length) showGround.push(addAreas(figure));
  addZones(figure);
  if (discs.length) addDiscs(figure);
  const showRoutes = addRoutes(figure);
  const showDarts = addDarts(figure);
  const showLines = lines.length ? [addLines(figure)] : [];
  const showPlaces = addPlaces(figure);
  const showAircraft = addAircraft(figure);

  const camera = new Camera(figure, await Bokeh.Plotting.show(figure, byId("drawing")));
  chosenFlight.follow(showRoutes);
  for (const show of [...showGround, showDarts, ...showLines, showPlaces, showAircraft]) {
    for (const setting of [camera.changes, chosenFlight]) setting.follow(() => show(camera));
  }
  moment.follow(() => showAircraft(camera));
  if (plan.isGeographic) camera.changes.follow(showScale);
  return camera;
}

function addRelief(figure, { picture, window: [west, south, east, north] }) {
  const place = { x: west, y: north, w: east - west, h: north - south };
  const renderer = figure.image_url({ url: [picture], ...place });
  baseMap.follow((chosen) => (renderer.glyph.global_alpha = chosen ? 0.25 : 1));
}

function addZones(figure) {
  addPolygons(figure, plan.zones, {
    fill_color: ZONE_COLOUR,
    fill_alpha: 0.1,
    line_color: ZONE_COLOUR,
    hatch_pattern: { value: "/" },
    hatch_color: ZONE_COLOUR,
    hatch_alpha: 0.35,
    hatch_scale: 9,
  });
}

function addRoutes(figure) {
  // Beside the lines that they fly, the turns must look slight.
  const hasLines = lines.some(({ isSkipped }) => !isSkipped);
  const [usual, amongLines] = [plan.flights.length > 8 ? 1.6 : 2.4, lines.length > 20 ? 0.7 : 1.5];
  const width = hasLines ? amongLines : usual;
  const showCasings = addFlightLines(figure, { line_width: width + Math.min(2, 1.3 * width) });
  const showLines = addFlightLines(figure, { line_width: width });
  const lineOf = ({ track }) => ({ xs: track.x, ys: track.y });
  return () => {
    showCasings((flight) => ({ ...lineOf(flight), line_color: "#ffffffaa", line_dash: [] }));
    showLines(lineOf);
  };
}

// They show the direction of flight. A flight of lines alone has theirs.
function addDarts(figure) {
  const show = addLayer(figure, Bokeh.Patches, ["xs", "ys", "fill_color"], { line_color: null });
  const dartsOf = (flight, camera) =>
    evenlySpacedPoses(flight, DART_SPACING * camera.scale)
      .filter(({ x, y }) => camera.sees(x, y))
      .map((pose) => ({ ...outlineAt(DART, pose, 6 * camera.scale), fill_color: flight.colour }));
  const withPoints = new Set(targets.filter(({ first }) => !first).map(({ flight }) => flight));
  const isDarted = (index) => isInFocus(index) && withPoints.has(index);
  return (camera) =>
    show(plan.flights.flatMap((flight, i) => (isDarted(i) ? dartsOf(flight, camera) : [])));
}

function addPlaces(figure) {
  const columns = ["x", "y", "size", "marker", "fill_color", "line_color", "fill_alpha"];
  const showMarkers = addLayer(figure, Bokeh.Scatter, columns);
  const showLabels = addLabels(figure);
  const { x, y, name, marker } = plan.depots;
  const depots = x.map((_, i) => ({
    x: x[i],
    y: y[i],
    name: name[i],
    marker: marker[i],
    size: 14,
  }));
  const ranked = [...targets].sort((a, b) => a.isSkipped - b.isSkipped || b.score - a.score);

  const markerOf = (target) => ({
    ...target,
    marker: "circle",
    ...(target.isSkipped
      ? { size: 0.75 * target.size, fill_color: "white", line_color: "#707780" }
      : { fill_color: plan.flights[target.flight].colour, line_color: "white" }),
    fill_alpha: opacityOf(target),
  });
  const visitOf = (disc) => ({ ...markerOf(disc), ...disc.visit, ...VISIT_MARK });
  const solid = { fill_color: INK, line_color: "white", fill_alpha: 1 };
  chosenFlight.follow(() =>
    showMarkers([
      ...ranked.filter(({ first }) => !first).map(markerOf).reverse(),
      ...discs.filter(({ visit, flight }) => visit && isInFocus(flight)).map(visitOf),
      ...depots.map((depot) => ({ ...depot, ...solid })),
    ]),
  );
  return (camera) => {
    const inSight = camera.scale * Math.max(camera.box.width, camera.box.height);
    const isWhole = ({ x, y, extent }) => extent < inSight && camera.sees(x, y);
    const underTitles = new Set(surveys.filter(isWhole).flatMap(({ members }) => members));
    // The title of a river or a corridor stands beside it, and so is never in its lines' way.
    const titled = surveys.filter((survey) => isWhole(survey) || survey.room < NARROW * camera.scale);
    const seen = ranked.filter((target) => camera.sees(target.x, target.y) && !underTitles.has(target));
    const isNamed = (target) =>
      target.isSkipped ? seen.length <= FEW_TARGETS : isInFocus(target.flight);
    showLabels(camera, [...depots, ...titled, ...seen.filter(isNamed)]);
  };
}

function showScale(camera) {
  // Mercator's scale changes with the latitude, and is true at y = 0.
  const stretch = (y) => Math.cosh(2 * Math.PI * (0.5 - (plan.world.north - y) / plan.world.size));
  const metresPerPixel = camera.scale * (plan.world ? stretch(0) / stretch(camera.y) : 1);
  const metres = roundBelow(120 * metresPerPixel);
  Object.assign(byId("scale"), { hidden: false, textContent: lengthText(metres) });
  byId("scale").style.width = `${metres / metresPerPixel}px`;
}
