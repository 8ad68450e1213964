// The part of the map in sight, with one scale for both axes. Pixels count from the map's corner.

class Camera {
  static PADDINGS = { wide: [56, 32], narrow: [24, 56] }; // pixels that clear the buttons
  static CLOSEST = 2000; // times the first view
  static WIDEST = 1e6; // first views, where there is no world to end at
  changes = new Setting(this);
  isFitted = true;

  constructor(figure, view) {
    Object.assign(this, { figure, view });
    followSize(figure, () => (this.isFitted ? this.fit() : this.moveTo(this.x, this.y)));
  }

  get box() {
    return this.view.frame.bbox;
  }

  // In map units to a pixel, as `scale` is.
  get fittingScale() {
    const [west, south, east, north] = plan.view;
    const { width, height } = this.box;
    const [aside, above] = Camera.PADDINGS[width > 500 ? "wide" : "narrow"];
    const inside = (pixels, padding) => Math.max(pixels - 2 * padding, 1);
    return Math.max((east - west) / inside(width, aside), (north - south) / inside(height, above));
  }

  fit() {
    const [west, south, east, north] = plan.view;
    this.scale = this.fittingScale;
    this.moveTo((west + east) / 2, (south + north) / 2);
    this.isFitted = true;
  }

  moveTo(x, y) {
    const reach = plan.world?.size ?? Infinity;
    this.x = clamp(x, -reach, reach);
    this.y = clamp(y, -reach, reach);
    this.isFitted = false;
    const [across, up] = [this.box.width, this.box.height].map((side) => (side * this.scale) / 2);
    this.figure.x_range.setv({ start: this.x - across, end: this.x + across });
    this.figure.y_range.setv({ start: this.y - up, end: this.y + up });
    this.changes.set(this);
  }

  // Brings what is under one pixel to another, and magnifies round it.
  drag(from, to, magnification = 1) {
    const [x, y] = this.toMap(from);
    const widest = plan.world ? plan.world.size / TILE_PIXELS : Camera.WIDEST * this.fittingScale;
    this.scale = clamp(this.scale / magnification, this.fittingScale / Camera.CLOSEST, widest);
    const [underX, underY] = this.toMap(to);
    this.moveTo(this.x + x - underX, this.y + y - underY);
  }

  get centre() {
    return [this.box.hcenter, this.box.vcenter];
  }

  zoom(magnification, pixel = this.centre) {
    this.drag(pixel, pixel, magnification);
  }

  toMap([left, top]) {
    const [across, down] = this.centre;
    return [this.x + (left - across) * this.scale, this.y - (top - down) * this.scale];
  }

  toPixel(x, y) {
    const [across, down] = this.centre;
    return [across + (x - this.x) / this.scale, down - (y - this.y) / this.scale];
  }

  sees(x, y) {
    return this.box.contains(...this.toPixel(x, y));
  }
}
