// What is known of the target under the pointer.

const PICKING_REACH = 20; // pixels

function targetNear(camera, [left, top]) {
  let [nearest, least] = [null, PICKING_REACH];
  for (const target of targets) {
    const [x, y] = camera.toPixel(target.x, target.y);
    const apart = Math.hypot(x - left, y - top);
    if (apart < least) [nearest, least] = [target, apart];
  }
  return nearest;
}

// Lines, each as its parts.
function factsOf({ index, name, score, flight }) {
  const { required, outOfRange, closed, place } = plan.targets;
  const visit = document.querySelector(`#visits [data-target="${index}"]`);
  let hindrance = "";
  if (closed.includes(index)) hindrance = ": in a closed area";
  if (outOfRange.includes(index)) hindrance = ": out of range";
  return [
    [textElement("bdi", name)],
    [`Score ${score}${required.includes(index) ? ", required" : ""}`],
    visit
      ? [
          "Vehicle ",
          textElement("bdi", plan.flights[flight].name),
          ` at ${momentText(Number(visit.dataset.moment))}`,
        ]
      : [`Not visited${hindrance}`],
    [place[index].join(", ")],
  ];
}

function showTooltip(camera, target) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !target;
  if (!target) return;
  tooltip.replaceChildren();
  for (const parts of factsOf(target))
    tooltip.appendChild(document.createElement("p")).append(...parts);
  const [x, y] = camera.toPixel(target.x, target.y);
  const [{ offsetWidth: width, offsetHeight: height }, gap] = [tooltip, 12];
  tooltip.style.left = `${clamp(x - width / 2, 4, camera.box.right - width - 4)}px`;
  tooltip.style.top = `${y > height + gap ? y - height - gap : y + gap}px`;
}
