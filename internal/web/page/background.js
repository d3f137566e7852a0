// What lies behind the job: tiles from the operator's file, or the relief of the ground.
import { planeAt } from "./plane.js";

const EQUATOR_M = 40075017;
const TILE_PX = 256;
const MOST_DRAWN = 200;
const MOST_KEPT = 600;
// A browser opens six connections to a host, and an order must never wait for one.
const MOST_LOADING = 3;
const SETTLE_MS = 250;

// Tiles are numbered from the north-west, with n of them around the Earth.
const tileOf = ({ lat, lon }, n) => [(lon / 360 + 0.5) * n, (0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)) * n];
const cornerOf = (x, y, n) => ({ lon: (x / n - 0.5) * 360, lat: (Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / n))) * 180) / Math.PI });

function load(url, done) {
  const image = new Image();
  image.onload = () => done(image);
  image.onerror = () => done(null);
  image.src = url;
}

export class Background {
  tiles = new Map(); // by address: a picture, or null while there is none
  loading = 0;
  choice = 0;

  constructor(redraw) {
    this.redraw = redraw;
  }

  // layers are those that can be chosen. The last is the bare grid.
  static layers({ zooms, relief } = {}) {
    return [zooms && "tiles", relief && "relief", "grid"].filter(Boolean);
  }

  // paint returns the layer that it has painted.
  paint(p, view) {
    const layers = Background.layers(view.model.background);
    const layer = layers[this.choice % layers.length];
    if (layer === "tiles" && !this.paintTiles(p, view)) return "grid";
    if (layer === "relief" && !this.paintRelief(p, view)) return "grid";
    return layer;
  }

  paintTiles(p, view) {
    const [plane, [least, most]] = [planeAt(view.model.origin), view.model.background.zooms];
    const middle = plane.unproject(view.centre);
    const aroundPx = EQUATOR_M * Math.cos((middle.lat * Math.PI) / 180) * view.scale;
    const zoom = Math.max(least, Math.min(most, Math.round(Math.log2((aroundPx * Math.min(devicePixelRatio, 1.5)) / TILE_PX))));
    const n = 2 ** zoom;
    const [x0, y0] = tileOf(middle, n);
    const [across, down] = [p.width, p.height].map((px) => (0.55 * px * n) / aroundPx);
    if ((2 * across + 1) * (2 * down + 1) > MOST_DRAWN) return false;
    let painted = false;
    for (let y = Math.max(0, Math.floor(y0 - down)); y < Math.min(n, y0 + down); y++) {
      for (let x = Math.floor(x0 - across); x < x0 + across; x++) {
        const found = this.finest(zoom, least, ((x % n) + n) % n, y);
        if (!found) continue;
        const [nw, ne, sw] = [[x, y], [x + 1, y], [x, y + 1]].map((at) => p.pixel(plane.project(cornerOf(...at, n))));
        const overlap = 1 + 0.7 / (ne[0] - nw[0]); // which hides the seams
        p.c.save();
        p.c.transform(ne[0] - nw[0], ne[1] - nw[1], sw[0] - nw[0], sw[1] - nw[1], ...nw);
        p.c.drawImage(...found, 0, 0, overlap, overlap);
        p.c.restore();
        painted = true;
      }
    }
    return painted;
  }

  // finest returns a tile, or the part of a coarser one that covers it, as a source for drawImage.
  finest(zoom, least, x, y) {
    for (let parts = 1; zoom >= least && parts <= TILE_PX; zoom--, parts *= 2) {
      const image = this.tile(`tiles/${zoom}/${Math.floor(x / parts)}/${Math.floor(y / parts)}`);
      const side = image?.width / parts;
      if (image) return [image, (x % parts) * side, (y % parts) * side, side, side];
    }
    return null;
  }

  tile(address) {
    if (!this.tiles.has(address) && this.loading < MOST_LOADING) {
      if (this.tiles.size >= MOST_KEPT) this.tiles.delete(this.tiles.keys().next().value);
      this.tiles.set(address, null);
      this.loading++;
      load(address, (image) => {
        this.tiles.set(address, image);
        this.loading--;
        this.redraw();
      });
    }
    return this.tiles.get(address);
  }

  // paintRelief stretches the latest picture into place, and asks for another when the map
  // has left it or been zoomed.
  paintRelief(p, view) {
    const { origin } = view.model;
    const [[west, north], [east, south]] = [view.ground(0, 0), view.ground(p.width, p.height)];
    const { box, image } = this.relief?.origin === origin ? this.relief : {};
    const serves = box && box[0] <= west && box[1] <= south && box[2] >= east && box[3] >= north && box[2] - box[0] < 1.6 * (east - west);
    if (!serves) {
      const spareM = 0.08 * (east - west);
      this.wanted = { origin, box: [west - spareM, south - spareM, east + spareM, north + spareM] };
      this.asking ||= setTimeout(() => this.askForRelief(this.wanted), SETTLE_MS);
    }
    if (!image) return false;
    const [[left, top], [right, bottom]] = [p.pixel([box[0], box[3]]), p.pixel([box[2], box[1]])];
    p.c.drawImage(image, left, top, right - left, bottom - top);
    return true;
  }

  askForRelief({ origin, box }) {
    load(`relief?of=${[origin.lat, origin.lon, ...box].map((value) => value.toFixed(8))}`, (image) => {
      [this.relief, this.asking] = [{ origin, box, image }, 0];
      this.redraw();
    });
  }

  // retry forgets what did not come, which may have been for a lost connection.
  retry() {
    for (const [address, image] of this.tiles) if (!image) this.tiles.delete(address);
    if (!this.relief?.image) this.relief = null;
  }
}
