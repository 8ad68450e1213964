// Shows the parts that this plan has, and gives the map's camera once all are drawn.

async function start() {
  const hasHeights = plan.flights.some(({ profile }) => profile);
  byId("map").hidden = byId("map-bar").hidden = false;
  byId("heights").hidden = !hasHeights;
  byId("player").hidden = !plan.flights.length;
  setUpPlayer();
  linkVehicles();
  linkSheets();
  // The map is not drawn anew for paper, so a taller frame would only be blank.
  const frame = byId("map");
  addEventListener("beforeprint", () => (frame.style.height = `${frame.clientHeight}px`));
  addEventListener("afterprint", () => (frame.style.height = ""));

  const camera = await drawMap();
  listenForGestures(camera, (pixel) => showTooltip(camera, pixel && targetNear(camera, pixel)));
  camera.changes.follow(() => showTooltip(camera, null));
  isPlaying.follow(() => showTooltip(camera, null));
  linkVisits(camera);
  if (plan.world) offerBaseMaps(camera);
  if (hasHeights) await drawHeights();
  return camera;
}

const started = start();
