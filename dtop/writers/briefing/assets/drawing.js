// What the map and the chart share of Bokeh.

const INK = "#1c2430";
const FONT = "system-ui, sans-serif";
const FADED = 0.18; // the opacity of the other flights, when one is chosen
const DASHES = [[], [8, 3], [2, 3], [10, 3, 2, 3]]; // for when the colours run out

function newFigure(options) {
  const figure = Bokeh.Plotting.figure({
    sizing_mode: "stretch_both",
    tools: [],
    toolbar_location: null,
    x_range: new Bokeh.Range1d(),
    y_range: new Bokeh.Range1d(),
    background_fill_color: null,
    border_fill_color: null,
    outline_line_color: null,
    ...options,
  });
  for (const axis of [...figure.xaxes, ...figure.yaxes]) {
    axis.formatter.use_scientific = false;
    axis.ticker.desired_num_ticks = 4;
    axis.setv({
      axis_line_color: null,
      major_tick_line_color: null,
      minor_tick_line_color: null,
      major_label_text_font: FONT,
      major_label_standoff: 0,
    });
  }
  return figure;
}

// Adds a glyph that reads these columns, and gives a function that replaces them.
function addLayer(figure, Glyph, columns, { level = "glyph", ...style } = {}) {
  const each = (value) => Object.fromEntries(columns.map((name) => [name, value(name)]));
  const source = new Bokeh.ColumnDataSource({ data: each(() => []) });
  figure.add_glyph(new Glyph({ ...each((field) => ({ field })), ...style }), source, { level });
  return (rows) => {
    source.data = each((name) => rows.map((row) => row[name]));
  };
}

// A layer with one line for each flight.
function addFlightLines(figure, style) {
  const columns = ["xs", "ys", "line_color", "line_alpha", "line_dash"];
  const show = addLayer(figure, Bokeh.MultiLine, columns, { line_join: "round", ...style });
  return (lineOf) =>
    show(
      plan.flights.map((flight, index) => ({
        line_color: flight.colour,
        line_alpha: isInFocus(index) ? 1 : FADED,
        line_dash: DASHES[flight.dash % DASHES.length],
        ...lineOf(flight),
      })),
    );
}

// Calls back now, and whenever the area inside a figure's axes changes size.
function followSize(figure, follower) {
  for (const side of [figure.properties.inner_width, figure.properties.inner_height]) {
    // Bokeh tells of it in the middle of a painting, which new data would break.
    side.change.connect(() => requestAnimationFrame(follower));
  }
  follower();
}

// A shape that points along +x, turned to a course and set down at a place.
function outlineAt(shape, { x, y, course }, size) {
  const [cos, sin] = [size * Math.cos(course), size * Math.sin(course)];
  return {
    xs: shape.map(([ahead, left]) => x + ahead * cos - left * sin),
    ys: shape.map(([ahead, left]) => y + ahead * sin + left * cos),
  };
}
