// The team at a moment: seconds after the first launch, or with no speed the distance flown.

const MOST_SPACED = 1024; // places along one track
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

for (const { profile } of plan.flights) {
  // NaN stays unknown through sums, and leaves a gap in a line.
  if (profile) profile.heights = profile.heights.map((height) => height ?? NaN);
}

// The samples before and after a moment, and a reader of any column between them.
function samplesAround(moments, moment) {
  let [before, after] = [0, moments.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (moments[middle] <= moment) before = middle;
    else after = middle;
  }
  const share = clamp((moment - moments[before]) / (moments[after] - moments[before]) || 0, 0, 1);
  const read = (column) => column[before] + share * (column[after] - column[before]);
  return { before, after, read };
}

// `marks` are the track's moments or its lengths, and `mark` is one of the same kind.
function poseAt({ x, y }, marks, mark) {
  const { before, after, read } = samplesAround(marks, mark);
  return { x: read(x), y: read(y), course: Math.atan2(y[after] - y[before], x[after] - x[before]) };
}

function stateOf({ track, profile }, moment) {
  const isWaiting = moment <= track.moments[0];
  return {
    ...poseAt(track, track.moments, moment),
    height: profile && samplesAround(profile.moments, moment).read(profile.heights),
    isWaiting,
    isFlying: !isWaiting && moment < track.moments.at(-1),
  };
}

// The length of a path up to each of its vertices.
function lengthsAlong({ x, y }) {
  const lengths = [0];
  for (let i = 1; i < x.length; i++)
    lengths.push(lengths[i - 1] + Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]));
  return lengths;
}

// Places with their courses, about this far apart along the track. Their number is a power of two,
// so that they do not crawl along it during a zoom.
function evenlySpacedPoses({ track: { x, y } }, spacing) {
  const lengths = lengthsAlong({ x, y });
  const count = Math.min(2 ** Math.round(Math.log2(lengths.at(-1) / spacing)), MOST_SPACED);
  // Off the middle of each stretch, or the ways out and back would have theirs at the same places.
  const marks = Array.from({ length: count }, (_, i) => ((i + 0.3) / count) * lengths.at(-1));
  return marks.map((mark) => poseAt({ x, y }, lengths, mark));
}

// Something that the reader changes, and that several parts of the page follow.
class Setting {
  followers = [];

  constructor(value) {
    this.value = value;
  }

  set(value) {
    this.value = value;
    for (const follower of this.followers) follower(value);
  }

  follow(follower) {
    this.followers.push(follower);
    follower(this.value);
  }
}

const moment = new Setting(0);
const chosenFlight = new Setting(null); // an index, or null for the whole team
const isInFocus = (flight) => chosenFlight.value === null || chosenFlight.value === flight;
