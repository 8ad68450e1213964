// A cover's rounds follow each other on the slider, each with its own clock. Other plans have one.

const lastMoment = plan.rounds.at(-1).end;
const hasRounds = plan.rounds.length > 1;
const flightsFlyAlone = plan.rounds.length === plan.flights.length; // no two flights share a round

// In the pause after a round, it is still that one.
const roundAt = (moment) => plan.rounds.findLastIndex(({ start }) => start <= moment);

function roundText(moment) {
  const round = roundAt(moment);
  const { start, end } = plan.rounds[round];
  const text = momentText(Math.min(moment, end) - start);
  if (!hasRounds) return plan.isTimed ? text : `${text}\nflown`;
  return `${text}\n${roundName(round)}`;
}

function roundName(round) {
  return `${flightsFlyAlone ? "flight" : "round"} ${round + 1}`;
}

for (const flight of plan.flights) {
  const { start } = plan.rounds[flight.round];
  for (const samples of [flight.track, flight.profile].filter(Boolean))
    samples.moments = samples.moments.map((moment) => start + moment);
}

// A vehicle's aircraft is each flight's from when the last one is over for the reader: from the
// start of its round, or from its launch if both are of one round.
for (const flight of plan.flights) {
  const last = plan.flights.findLast((other) => other.vehicle === flight.vehicle && other.inUse);
  const isOfSameRound = last?.round === flight.round;
  const start = isOfSameRound ? flight.track.moments[0] : plan.rounds[flight.round].start;
  flight.inUse = { start, end: Infinity };
  if (last) last.inUse.end = start;
}
