// Ties the tables to the map and the slider.

function stateText({ isWaiting, isFlying, height }) {
  if (!isFlying) return isWaiting ? "ready" : "done";
  return height === null ? "flying" : heightText(height);
}

function linkVehicles() {
  document.querySelectorAll("#vehicles tbody tr").forEach((row, index) => {
    row.onclick = () => chosenFlight.set(chosenFlight.value === index ? null : index);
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

function linkVisits(camera) {
  const visits = [...document.querySelectorAll("#visits tbody tr")].map((row) => ({
    row,
    target: targets[row.dataset.target],
    arrival: Math.min(row.dataset.moment, lastMoment),
  }));
  for (const { row, target, arrival } of visits) {
    row.onclick = () => {
      seek(arrival);
      if (!camera.sees(target.x, target.y)) camera.moveTo(target.x, target.y);
      showTooltip(camera, target);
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
