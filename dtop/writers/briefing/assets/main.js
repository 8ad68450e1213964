// Shows the parts that this plan has, and gives the map's camera once all are drawn.

async function start() {
  const hasHeights = plan.flights.some(({ profile }) => profile);
  byId("map").hidden = byId("map-bar").hidden = false;
  byId("heights").hidden = !hasHeights;
  byId("player").hidden = !plan.flights.length;
  setUpPlayer();
  linkVehicles();
  linkSheets();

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
