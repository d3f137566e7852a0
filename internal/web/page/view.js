// What part of the ground the map shows, and what a tap on it picks.
import { Background } from "./background.js";
import { byID, say, write } from "./dom.js";
import { draw } from "./draw.js";
import { listen } from "./gestures.js";
import { distance, listed, roundStep } from "./model.js";

const INSET = { side: 24, top: 28, bottom: 60 }; // clear of the buttons and the scale bar
const PX_PER_M = { least: 1e-4, most: 40 };
const TAP_PX = 22;

// pickable are the shapes that a tap can name: those of the open file, if there is one.
const pickable = (model) => (model ? [...(model.draft ?? model).tasks, ...(model.draft ?? model).zones] : []);

export class MapView {
  centre = [0, 0];
  scale = 1; // pixels per metre
  fitted = true; // it keeps the whole job in view until it is moved
  followed = null; // a copter's id
  picked = -1; // a shape's place among the pickable
  marked = null; // the place that is pointed at in the profile
  background = new Background(() => this.redraw());

  constructor(canvas, onFollow) {
    Object.assign(this, { canvas, onFollow });
    listen(canvas, this);
    byID("in").onclick = () => this.zoom(2);
    byID("out").onclick = () => this.zoom(0.5);
    byID("fit").onclick = () => this.fit();
    byID("layer").onclick = () => {
      this.background.choice++;
      this.redraw();
    };
    // At once, or the next frame would show the old picture stretched.
    new ResizeObserver(() => this.model && this.height > 0 && this.paint()).observe(canvas);
  }

  get width() { return this.canvas.clientWidth; }
  get height() { return this.canvas.clientHeight; }

  show(model) {
    if (JSON.stringify(model.origin) !== JSON.stringify(this.model?.origin) || model.draft !== this.model?.draft) this.fit();
    if (pickable(model)[this.picked]?.name !== pickable(this.model)[this.picked]?.name) this.picked = -1;
    this.model = model;
    this.redraw();
  }

  fit() {
    this.follow(null);
    this.fitted = true;
  }

  follow(id) {
    this.fitted = false;
    this.followed = id;
    this.onFollow();
    this.redraw();
  }

  mark(at) {
    this.marked = at;
    this.redraw();
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale];
    this.follow(null);
  }

  // zoom keeps the ground under the pixel (x, y) where it is.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const before = this.ground(x, y);
    this.scale = Math.min(PX_PER_M.most, Math.max(PX_PER_M.least, this.scale * factor));
    const after = this.ground(x, y);
    this.centre = this.centre.map((c, i) => c + before[i] - after[i]);
    this.follow(this.followed);
  }

  ground(x, y) {
    return [this.centre[0] + (x - this.width / 2) / this.scale, this.centre[1] - (y - this.height / 2) / this.scale];
  }

  pick(x, y) {
    const at = this.ground(x, y);
    let nearest = TAP_PX;
    this.picked = -1;
    pickable(this.model).forEach((task, i) => {
      let px = gap(at, task) * this.scale;
      // What is near the finger goes before what is merely around it.
      if (covers(task, at)) px = Math.min(px, TAP_PX - 1);
      if (px < nearest) [nearest, this.picked] = [px, i];
    });
    this.redraw();
  }

  redraw() {
    this.due ||= requestAnimationFrame(() => {
      this.due = 0;
      if (this.model && this.width > 0 && this.height > 0) this.paint();
    });
  }

  paint() {
    const { frame, copters, background } = this.model;
    if (this.fitted && frame) {
      const [west, south, east, north] = frame;
      const across = (this.width - 2 * INSET.side) / (east - west);
      const down = (this.height - INSET.top - INSET.bottom) / (north - south);
      this.scale = Math.max(PX_PER_M.least, Math.min(across, down));
      this.centre = [(west + east) / 2, (south + north) / 2 - (INSET.bottom - INSET.top) / 2 / this.scale];
    }
    this.centre = copters.find((c) => c.id === this.followed)?.at ?? this.centre;

    this.stepM = roundStep(Math.min(160, this.width / 3) / this.scale);
    write(byID("scale"), distance(this.stepM));
    byID("scale").style.width = `${this.stepM * this.scale}px`;
    byID("scale").hidden = !frame;
    byID("layer").hidden = Background.layers(background).length < 2;

    const task = pickable(this.model)[this.picked];
    byID("picked").hidden = !task;
    if (task) {
      const partly = task.percent && task.state !== "done" && `${task.percent}% flown`;
      write(byID("picked-name"), task.name || task.kind);
      write(byID("picked-about"), task.about ?? listed(task.state ?? task.kind, task.reason, task.copter && `copter ${task.copter}`, partly));
    }
    say("credit", draw(this, task) === "tiles" && background.attribution);
  }
}

// edges are a task's sides, each as two ends. A point has one of no length.
function edges({ kind, rings }) {
  return rings.flatMap((ring) => ring.map((p, i) => [p, ring[i + 1] ?? (kind === "line" ? p : ring[0])]));
}

function gap([x, y], task) {
  return edges(task).reduce((least, [[ax, ay], [bx, by]]) => {
    const [dx, dy] = [bx - ax, by - ay];
    const t = Math.min(1, Math.max(0, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
    return Math.min(least, Math.hypot(x - ax - t * dx, y - ay - t * dy));
  }, Infinity);
}

function covers(task, [x, y]) {
  if (task.kind === "line" || task.kind === "keep in") return false;
  if (task.rings[0].length === 1) return gap([x, y], task) < task.radius_m;
  const crossed = edges(task).filter(([[ax, ay], [bx, by]]) => ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay));
  return crossed.length % 2 === 1;
}
