// The chart of each aircraft's height, along the same moments as the slider.

const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600]; // seconds
const TICK_SPACING = 60; // pixels, at least

async function drawHeights() {
  const figure = newFigure({ min_border: 6, min_border_left: 52, min_border_right: 18 });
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
    // Each aircraft has other ground beneath it, so that is drawn for one in the air at a time.
    const grounds = isOverGround
      ? [{ xs: [0, lastMoment], ys: [0, 0] }]
      : (profiles.length === 1 || flightsFlyAlone ? profiles : []).flatMap(knownGround);
    const limits = plan.limits[kind];
    const columns = [...profiles.map((profile) => profile[kind]), ...grounds.map(({ ys }) => ys)];
    const range = rangeOf([...columns, limits.map(({ y }) => y)]);
    figure.x_range.setv(chartedSpan());
    figure.y_range.setv(range);
    showGround(
      grounds.map(({ xs, ys }) => ({
        xs: [xs[0], ...xs, xs.at(-1)],
        ys: [range.start, ...ys, range.start],
      })),
    );
    showLimit(limits);
    byId("limit").textContent = limits.map(({ text }) => text).join(", ");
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

// A chosen flight's round fills the chart.
function chartedSpan() {
  const chosen = plan.flights[chosenFlight.value];
  const { start, end } = chosen ? plan.rounds[chosen.round] : { start: 0, end: lastMoment };
  return { start, end: end > start ? end : start + 1 };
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
  function mark() {
    const most = Math.max(figure.inner_width / TICK_SPACING, 1);
    const ticks = hasRounds && chosenFlight.value === null ? roundTicks(most) : clockTicks(most);
    axis.ticker.ticks = ticks.map(([tick]) => tick);
    axis.major_label_overrides = new Map(ticks);
  }
  followSize(figure, mark);
  chosenFlight.follow(mark);
}

// Both give moments with their texts, at most about so many.
function clockTicks(most) {
  const { start, end } = chartedSpan();
  const least = (end - start) / most;
  const step = plan.isTimed
    ? (CLOCK_STEPS.find((seconds) => seconds >= least) ?? 3600 * Math.ceil(least / 3600))
    : roundBelow(2.5 * least);
  const tickOf = (_, i) => [start + i * step, momentText(i * step)];
  return Array.from({ length: (end - start) / step + 1 }, tickOf);
}

function roundTicks(most) {
  const step = Math.ceil(plan.rounds.length / most);
  return plan.rounds
    .map(({ start, end }, round) => [(start + end) / 2, roundName(round)])
    .filter((_, round) => round % step === 0);
}

function listenForScrubbing(view) {
  const scrubber = byId("scrubber");
  const seekTo = ({ offsetX }) => {
    const [{ start, end }, { left, width }] = [chartedSpan(), view.frame.bbox];
    seek(start + clamp((offsetX - left) / width, 0, 1) * (end - start));
  };
  scrubber.onpointerdown = (event) => scrubber.setPointerCapture(event.pointerId);
  scrubber.onclick = seekTo;
  scrubber.onpointermove = (event) => {
    if (event.buttons) seekTo(event);
  };
}
