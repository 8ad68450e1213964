// Names beside their places: off each other and visited targets, and off the routes if they can.

const LABEL_SIZE = 12; // pixels
const MOST_LABELS = 150;
const MOST_TRIED = 1500;
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// Which squares of the screen are taken. A box is its centre, and half its width and height.
class Occupancy {
  static SQUARE = 3; // pixels

  constructor(camera) {
    this.columns = Math.ceil(camera.box.right / Occupancy.SQUARE) + 1;
    this.taken = new Uint8Array(this.columns * (Math.ceil(camera.box.bottom / Occupancy.SQUARE) + 1));
  }

  // Whether `test` holds for each row of squares under the box.
  everyRow([x, y, across, up], test) {
    const square = (pixels) => Math.max(Math.floor(pixels / Occupancy.SQUARE), 0);
    const [left, right] = [square(x - across), Math.min(square(x + across) + 1, this.columns)];
    for (let row = square(y - up); row <= square(y + up); row++) {
      if (!test(this.taken.subarray(row * this.columns + left, row * this.columns + right)))
        return false;
    }
    return true;
  }

  take(box) {
    this.everyRow(box, (squares) => squares.fill(1));
  }

  isFree(box) {
    return this.everyRow(box, (squares) => !squares.includes(1));
  }
}

function routeOccupancy(camera) {
  const occupied = new Occupancy(camera);
  for (const flight of plan.flights.filter((_, index) => isInFocus(index))) {
    for (const { x, y } of evenlySpacedPoses(flight, 2 * Occupancy.SQUARE * camera.scale)) {
      if (camera.sees(x, y)) occupied.take([...camera.toPixel(x, y), 0, 0]);
    }
  }
  return occupied;
}

// A line's name lies on its middle, if it then touches no neighbour and leaves most of it in sight.
function boxesOnLine(camera, { room, length, course }, box) {
  const [, , across, up] = box;
  const [cos, sin] = [Math.cos(course), Math.sin(course)].map(Math.abs);
  const [aside, ahead] = [across * sin + up * cos, across * cos + up * sin];
  return aside + 6 < room / camera.scale && 5 * ahead < length / camera.scale ? [box] : [];
}

function addLabels(figure) {
  const show = addLayer(
    figure,
    Bokeh.Text,
    ["x", "y", "text", "x_offset", "y_offset", "text_color"],
    {
      anchor: "center",
      text_font: { value: FONT },
      text_font_size: `${LABEL_SIZE}px`,
      background_fill_color: "white",
      background_fill_alpha: 0.75,
      padding: [2, 0],
      border_radius: 3,
    },
  );
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `${LABEL_SIZE}px ${FONT}`;

  // `places` come in order of importance.
  return (camera, places) => {
    const seen = places.filter(({ x, y }) => camera.sees(x, y)).slice(0, MOST_TRIED);
    const [occupied, routes, labels] = [new Occupancy(camera), routeOccupancy(camera), []];
    for (const { x, y, size, isSkipped } of seen.filter(({ first, members }) => !first && !members)) {
      (isSkipped ? routes : occupied).take([...camera.toPixel(x, y), size / 2 - 2, size / 2 - 2]);
    }
    const isInSight = ([x, y, across, up]) =>
      camera.box.contains(x - across, y - up) && camera.box.contains(x + across, y + up);

    for (const place of seen) {
      const { x, y, name, size, isSkipped } = place;
      if (labels.length === MOST_LABELS) break;
      const [text, [left, top]] = [shortName(name), camera.toPixel(x, y)];
      const [across, up] = [ruler.measureText(text).width / 2 + 2, LABEL_SIZE / 2 + 1];
      const beside = ([right, down]) => {
        const gap = (size / 2 + 2) / Math.hypot(right, down);
        return [left + right * (across + gap), top + down * (up + gap), across, up];
      };
      const centred = [left, top, across, up];
      // A title lies on its area, if that is at least half as wide.
      const isOnArea = place.members && place.room / camera.scale > across;
      const around = isOnArea ? [centred] : SIDES.map(beside);
      const boxes = (place.first ? boxesOnLine(camera, place, centred) : around).filter(
        (box) => isInSight(box) && occupied.isFree(box),
      );
      const box = boxes.find((option) => routes.isFree(option)) ?? boxes[0];
      if (!box) continue;
      occupied.take(box);
      const text_color = isSkipped ? "#5b6573" : INK;
      labels.push({ x, y, text, x_offset: box[0] - left, y_offset: box[1] - top, text_color });
    }
    show(labels);
  };
}
