// The aircraft on the map. They lie on Bokeh's overlay, so play repaints nothing else.

const LEFT_HALF = [
  [1, 0], [0.8, 0.13], [0.35, 0.15], [0.15, 1.05], [-0.12, 1.05],
  [-0.12, 0.14], [-0.65, 0.09], [-0.8, 0.42], [-1, 0.42],
];
const SILHOUETTE = [...LEFT_HALF, ...LEFT_HALF.map(([ahead, left]) => [ahead, -left]).reverse()];
const AIRCRAFT_SIZE = 13; // pixels from the middle to the nose
const MOST_TAGS = 12;

// One for each vehicle, however often it flies.
function aircraftAt(now) {
  return plan.flights
    .map((flight, index) => ({ ...flight, ...stateOf(flight, now), index }))
    .filter(({ turn }) => turn.start <= now && now < turn.end);
}

function addAircraft(figure) {
  const showShapes = addLayer(figure, Bokeh.Patches, ["xs", "ys", "fill_color"], {
    level: "overlay",
    line_color: INK,
    line_join: "round",
  });
  const showTags = addLayer(figure, Bokeh.Text, ["x", "y", "text", "border_line_color"], {
    level: "overlay",
    anchor: "bottom_center",
    y_offset: -AIRCRAFT_SIZE - 4,
    text_color: "white",
    text_font: { value: FONT },
    text_font_size: `${LABEL_SIZE}px`,
    background_fill_color: INK,
    border_line_width: 2,
    padding: [5, 2],
    border_radius: 4,
  });

  return (camera) => {
    const team = aircraftAt(moment.value);
    const shapeOf = (own) =>
      outlineAt(SILHOUETTE, own, AIRCRAFT_SIZE * camera.scale * (own.isFlying ? 1 : 0.7));
    showShapes(team.map((own) => ({ ...shapeOf(own), fill_color: own.colour })));

    const tagged = team.filter(
      (own) => own.isFlying && isInFocus(own.index) && camera.sees(own.x, own.y),
    );
    const tagOf = ({ x, y, name, number, height, colour }) => {
      const title = areAlone && number ? `Flight ${number}` : shortName(name);
      const text = title + (height === null ? "" : ` · ${heightText(height)}`);
      return { x, y, text, border_line_color: colour };
    };
    showTags(tagged.length <= MOST_TAGS ? tagged.map(tagOf) : []);
  };
}
