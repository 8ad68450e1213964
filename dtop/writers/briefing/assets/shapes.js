// The targets, and the drawing of those that are lines and discs.

const SKIPPED_COLOUR = "#9aa0a8";
const LINE_WIDTHS = [1.5, 6]; // pixels; within these, lines are drawn to scale
const DART = [[1, 0], [-1, 0.75], [-0.5, 0], [-1, -0.75]];
const DART_ALONG = 0.75; // of a line, so that those of opposite neighbours stand apart

const targets = (() => {
  const { x, y, name, score, flight } = plan.targets;
  const best = score.reduce((most, value) => Math.max(most, value), 0) || 1;
  const largest = clamp(160 / Math.sqrt(x.length - plan.lines.target.length), 6, 13);
  return x.map((_, index) => ({
    index,
    x: x[index],
    y: y[index],
    name: name[index],
    score: score[index],
    flight: flight[index],
    isSkipped: flight[index] === null,
    size: largest * (0.55 + 0.45 * Math.sqrt(score[index] / best)),
  }));
})();

const placeIn = ({ x, y }, row) => ({ x: x[row], y: y[row] });

// A line's `path` has its vertices as columns, and `reached` is its length up to each.
const lines = (() => {
  const { target, count, vertices, lastPlace, room } = plan.lines;
  let taken = 0;
  return target.map((index, row) => {
    const rows = [taken, (taken += count[row])];
    const path = { x: vertices.x.slice(...rows), y: vertices.y.slice(...rows) };
    const reached = lengthsAlong(path);
    const length = reached.at(-1);
    const { course } = poseAt(path, reached, length / 2);
    const facts = { first: placeIn(path, 0), lastPlace: lastPlace[row], room: room[row] };
    return Object.assign(targets[index], { path, reached, length, course, ...facts });
  });
})();

// A field or a long line. Until the map is closer than it is large, one title stands for its lines.
const surveys = plan.surveys.map((survey) => {
  const members = survey.lines.map((index) => targets[index]);
  const extentAlong = (axis) => {
    const values = members.flatMap(({ path }) => path[axis]).sort((a, b) => a - b);
    return values.at(-1) - values[0];
  };
  const extent = Math.max(extentAlong("x"), extentAlong("y"));
  return { ...survey, members, extent, size: 8, isSkipped: members.every((line) => line.isSkipped) };
});

const discs = plan.discs.target.map((index, row) =>
  Object.assign(targets[index], {
    radius: plan.discs.radius[row],
    visit: targets[index].isSkipped ? null : placeIn(plan.discs.visit, row),
  }),
);

const lineWidth = (camera) => clamp(plan.lines.width / camera.scale, ...LINE_WIDTHS);
const colourOf = ({ flight }) => (flight === null ? SKIPPED_COLOUR : plan.flights[flight].colour);
const opacityOf = ({ flight }) => (flight === null || isInFocus(flight) ? 1 : FADED);

function nearestOnLine({ path, reached }, x, y) {
  let [nearest, least] = [null, Infinity];
  for (let span = 1; span < reached.length; span++) {
    const [from, to] = [placeIn(path, span - 1), placeIn(path, span)];
    const [east, north] = [to.x - from.x, to.y - from.y];
    const ahead = ((x - from.x) * east + (y - from.y) * north) / (east ** 2 + north ** 2);
    const share = clamp(ahead || 0, 0, 1);
    const place = { x: from.x + share * east, y: from.y + share * north };
    const apart = Math.hypot(place.x - x, place.y - y);
    if (apart < least) [nearest, least] = [place, apart];
  }
  return nearest;
}

// Gives a function that draws a path for each of some targets, in its colour.
function addPaths(figure, style) {
  const columns = ["xs", "ys", "line_color", "line_alpha", "line_width"];
  const show = addLayer(figure, Bokeh.MultiLine, columns, { line_join: "round", ...style });
  return (shapes, pathOf, widthOf) =>
    show(
      shapes.map((target) => {
        const { x: xs, y: ys } = pathOf(target);
        const look = { line_color: colourOf(target), line_alpha: opacityOf(target) };
        return { xs, ys, line_width: widthOf(target), ...look };
      }),
    );
}

// So pale inside that many may overlap. A dotted spoke leads to the place of the visit.
function addDiscs(figure) {
  const columns = ["x", "y", "radius", "fill_color", "line_color", "fill_alpha", "line_alpha"];
  const showRims = addLayer(figure, Bokeh.Circle, columns);
  const showSpokes = addPaths(figure, { line_dash: [2, 2] });
  const rimOf = (disc) => ({
    ...disc,
    fill_color: colourOf(disc),
    line_color: colourOf(disc),
    fill_alpha: 0.07 * opacityOf(disc),
    line_alpha: 0.6 * opacityOf(disc),
  });
  const visited = discs.filter(({ visit }) => visit);
  chosenFlight.follow(() => {
    showRims(discs.map(rimOf));
    showSpokes(visited, ({ x, y, visit }) => ({ x: [x, visit.x], y: [y, visit.y] }), () => 1);
  });
}

function addLines(figure) {
  const showLines = addPaths(figure, {});
  const showDarts = addLayer(figure, Bokeh.Patches, ["xs", "ys", "fill_color"], {
    line_color: "white",
    line_width: 0.6,
  });
  return (camera) => {
    const width = lineWidth(camera);
    showLines(lines, ({ path }) => path, ({ isSkipped }) => width * (isSkipped ? 0.7 : 1));

    const [size, occupied, darts] = [Math.max(1.6 * width, 4), new Occupancy(camera), []];
    for (const line of lines.filter(({ isSkipped, flight }) => !isSkipped && isInFocus(flight))) {
      const pose = poseAt(line.path, line.reached, DART_ALONG * line.length);
      const box = [...camera.toPixel(pose.x, pose.y), size / 2, size / 2];
      if (!camera.sees(pose.x, pose.y) || !occupied.isFree(box)) continue;
      occupied.take(box);
      darts.push({ ...outlineAt(DART, pose, size * camera.scale), fill_color: colourOf(line) });
    }
    showDarts(darts);
  };
}
