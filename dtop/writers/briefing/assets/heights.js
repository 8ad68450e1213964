// The chart of each aircraft's height, along the same moments as the slider.

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600]; // seconds
const TICK_SPACING = 60; // pixels, at least

async function drawHeights() {
  const figure = newFigure({ min_border: 6, min_border_left: 52, min_border_right: 18 });
  figure.x_range.setv({ start: 0, end: lastMoment || 1 });
  const showGround = addLayer(figure, Bokeh.Patches, ["xs", "ys"], {
    fill_color: "#d9cdb4",
    line_color: "#a08f6c",
  });
  const showLimit = addLayer(figure, Bokeh.HSpan, ["y"], {
    line_color: ZONE_COLOUR,
    line_dash: "dashed",
  });
  const showLines = addFlightLines(figure, { line_width: 1.6 });
  const showCursor = addLayer(figure, Bokeh.VSpan, ["x"], { level: "overlay", line_color: INK });
  const view = await Bokeh.Plotting.show(figure, byId("chart"));

  function showProfiles() {
    const kind = byId("height-kind").value;
    const profiles = plan.flights
      .filter((_, index) => isInFocus(index))
      .map(({ profile }) => profile);
    const isOverGround = kind === "heights";
    // Each aircraft has other ground beneath it, so that is drawn for one alone.
    const grounds = isOverGround
      ? [{ xs: [0, lastMoment], ys: [0, 0] }]
      : (profiles.length === 1 ? profiles : []).flatMap(knownGround);
    const limits = kind in plan.limits ? [plan.limits[kind]] : [];
    const lines = [...profiles.map((own) => own[kind]), ...grounds.map(({ ys }) => ys)];
    const range = rangeOf([...lines, limits.map(({ y }) => y)]);
    figure.y_range.setv(range);
    showGround(
      grounds.map(({ xs, ys }) => ({
        xs: [xs[0], ...xs, xs.at(-1)],
        ys: [range.start, ...ys, range.start],
      })),
    );
    showLimit(limits);
    byId("limit").textContent = limits[0]?.text ?? "";
    // Over one aircraft's ground, the others would seem to fly into it.
    const isShown = (profile) => isOverGround || profiles.includes(profile);
    const lineOf = (profile) => ({ xs: profile.moments, ys: profile[kind] });
    showLines(({ profile }) => (isShown(profile) ? lineOf(profile) : { xs: [], ys: [] }));
  }

  byId("height-kind").onchange = showProfiles;
  chosenFlight.follow(showProfiles);
  moment.follow((x) => showCursor([{ x }]));
  markMoments(figure);
  listenForScrubbing(view);
}

// A line for each stretch on which the ground is known.
function knownGround({ moments, altitudes, heights }) {
  const stretches = [];
  heights.forEach((height, i) => {
    if (Number.isNaN(height)) return;
    if (i === 0 || Number.isNaN(heights[i - 1])) stretches.push({ xs: [], ys: [] });
    stretches.at(-1).xs.push(moments[i]);
    stretches.at(-1).ys.push(altitudes[i] - height);
  });
  return stretches;
}

function rangeOf(columns) {
  const values = columns.flat().filter(Number.isFinite);
  const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
  const span = Math.max(high - low, 10);
  return { start: low - 0.07 * span, end: low + 1.08 * span };
}

function markMoments(figure) {
  const [axis] = figure.xaxes;
  axis.ticker = figure.xgrids[0].ticker = new Bokeh.FixedTicker();
  followSize(figure, () => {
    const least = ((lastMoment || 1) * TICK_SPACING) / Math.max(figure.inner_width, TICK_SPACING);
    const step = plan.isTimed
      ? (CLOCK_STEPS.find((seconds) => seconds >= least) ?? 3600 * Math.ceil(least / 3600))
      : roundBelow(2.5 * least);
    const ticks = Array.from({ length: lastMoment / step + 1 }, (_, i) => i * step);
    axis.ticker.ticks = ticks;
    axis.major_label_overrides = new Map(ticks.map((tick) => [tick, momentText(tick)]));
  });
}

function listenForScrubbing(view) {
  const scrubber = byId("scrubber");
  const seekTo = ({ offsetX }) =>
    seek(((offsetX - view.frame.bbox.left) / view.frame.bbox.width) * lastMoment);
  scrubber.onpointerdown = (event) => scrubber.setPointerCapture(event.pointerId);
  scrubber.onclick = seekTo;
  scrubber.onpointermove = (event) => {
    if (event.buttons) seekTo(event);
  };
}
