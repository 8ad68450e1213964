// Ties the tables to the map and the slider.

function stateText({ isWaiting, isFlying, height }) {
  if (!isFlying) return isWaiting ? "ready" : "done";
  return height === null ? "flying" : heightText(height);
}

function linkVehicles() {
  document.querySelectorAll("#vehicles [data-flight]").forEach((row) => {
    const index = Number(row.dataset.flight);
    const { round, inUse } = plan.flights[index];
    row.onclick = () => {
      chosenFlight.set(chosenFlight.value === index ? null : index);
      const isElsewhere =
        roundAt(moment.value) !== round || moment.value < inUse.start || moment.value >= inUse.end;
      if (chosenFlight.value === index && isElsewhere) seek(inUse.start);
    };
    chosenFlight.follow((chosen) =>
      row.querySelector("button").setAttribute("aria-pressed", chosen === index),
    );
    moment.follow((now) => {
      const [cell, text] = [row.lastElementChild, stateText(stateOf(plan.flights[index], now))];
      // Each change lays the table out again.
      if (cell.textContent !== text) cell.textContent = text;
    });
  });
}

function linkSheets() {
  for (const sheet of document.querySelectorAll("#sheets article"))
    chosenFlight.follow(() => (sheet.hidden = !isInFocus(Number(sheet.dataset.flight))));
}

function arrivalOf({ dataset }) {
  const { start, end } = plan.rounds[plan.flights[dataset.flight].round];
  return Math.min(start + Number(dataset.moment), end);
}

function linkVisits(camera) {
  const visits = [...document.querySelectorAll("#visits tbody tr")].map((row) => ({
    row,
    target: targets[row.dataset.target],
    arrival: arrivalOf(row),
  }));
  for (const { row, target, arrival } of visits) {
    row.onclick = () => {
      seek(arrival);
      const place = target.first ?? target.visit ?? target;
      if (!camera.sees(place.x, place.y)) camera.moveTo(place.x, place.y);
      showTooltip(camera, { ...target, ...place });
      byId("map").scrollIntoView({ block: "nearest" });
    };
  }
  chosenFlight.follow(() => {
    for (const { row, target } of visits) row.hidden = !isInFocus(target.flight);
  });
  moment.follow((now) => {
    for (const { row, arrival } of visits) row.classList.toggle("reached", arrival <= now);
  });
}
