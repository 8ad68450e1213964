// The areas of a survey, the footprints of its photos, and the ground that is missed.

const MISSED = { fill_color: "#ffd60a", fill_alpha: 0.9, line_color: "#5c4400" };
const HALF_COVERED = { fill_color: "#fff3b0", fill_alpha: 0.9, line_color: "#b89b00" };
const LEAST_OUTLINED = 25; // pixels along a footprint; the edges of smaller ones are only noise
// Where lines are closer than the first of these, they would hide what is missed between them. It
// then gets a border of the second's width. Both are in pixels.
const [LEAST_SPACING, HALO] = [3.5, 8];

const showsFootprints = new Setting(true);

// Gives the renderer that draws them.
function addPolygons(figure, polygons, style) {
  const show = addLayer(figure, Bokeh.MultiPolygons, ["xs", "ys"], style);
  show(polygons.map((rings) => ({ xs: [rings.map(({ x }) => x)], ys: [rings.map(({ y }) => y)] })));
  return figure.renderers.at(-1);
}

// Gives a function that suits them to the camera's scale.
function addAreas(figure) {
  const halos = [HALO + 2, HALO].map((line_width, index) => {
    const line_color = index ? MISSED.fill_color : MISSED.line_color;
    return addPolygons(figure, plan.areas.missed, { line_color, line_width, line_join: "round" });
  });
  addPolygons(figure, plan.areas.halfCovered, HALF_COVERED);
  addPolygons(figure, plan.areas.missed, MISSED);
  addPolygons(figure, plan.areas.outlines, { fill_color: null, line_color: INK, line_width: 1.3 });
  return (camera) => {
    for (const halo of halos) halo.visible = plan.areas.spacing / camera.scale < LEAST_SPACING;
  };
}

// The page holds each value as its change from the photo before.
function footprintsOf({ changes, steps, aspect, colours }) {
  const sums = Object.fromEntries(Object.keys(changes).map((name) => [name, 0]));
  return changes.x.map((_, row) => {
    const next = (name) => (sums[name] += changes[name][row]) * steps[name];
    const [length, flight] = [next("length"), next("flight")];
    const colour = colours[flight];
    const box = { x: next("x"), y: next("y"), width: length, height: aspect * length };
    return { ...box, angle: next("angle"), flight, fill_color: colour, line_color: colour };
  });
}

// Gives a function that suits them to the camera's scale.
function addFootprints(figure) {
  const [footprints, { opacity }] = [footprintsOf(plan.photos), plan.photos];
  const columns = ["x", "y", "width", "height", "angle", "fill_color", "line_color"];
  const show = addLayer(figure, Bokeh.Rect, columns, { fill_alpha: opacity, line_width: 0.6 });
  const { glyph } = figure.renderers.at(-1);
  const showChosen = () =>
    show(showsFootprints.value ? footprints.filter(({ flight }) => isInFocus(flight)) : []);
  for (const setting of [chosenFlight, showsFootprints]) setting.follow(showChosen);
  byId("footprints").onchange = ({ target }) => showsFootprints.set(target.checked);

  const usualLength = footprints[footprints.length >> 1].width;
  return (camera) => {
    const isOutlined = usualLength / camera.scale > LEAST_OUTLINED || footprints.length < 500;
    glyph.line_alpha = isOutlined ? Math.min(8 * opacity, 0.8) : 0;
  };
}
