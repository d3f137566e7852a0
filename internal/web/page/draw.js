// Paints the map. Like things share one path, so that thousands of tasks stay smooth.
import { context, font } from "./dom.js";

const [INK, PAPER, DRAFT] = ["#11161d", "#fafaf7", "#a3129c"];
const TURN = 2 * Math.PI;
const MAX_NAMES = 40;

// Painter draws in pixels what is given in metres.
class Painter {
  constructor({ canvas, width, height, centre, scale }) {
    Object.assign(this, { width, height, scale, c: context(canvas, width, height) });
    this.pixel = ([x, y]) => [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
    this.c.textAlign = "center";
    this.cover(PAPER);
  }

  cover(colour) {
    this.fill(new Path2D(`M0 0H${this.width + 1}V${this.height + 1}H0z`), colour);
  }

  sees(at) {
    const [x, y] = this.pixel(at);
    return x > 0 && y > 0 && x < this.width && y < this.height;
  }

  // trace adds a circle, a polygon with its holes, or a line.
  trace(path, { kind, rings, radius_m }) {
    if (rings[0].length === 1) return disk(path, this.pixel(rings[0][0]), (radius_m ?? 0) * this.scale);
    for (const ring of rings) {
      ring.forEach((at, i) => path[i ? "lineTo" : "moveTo"](...this.pixel(at)));
      if (kind !== "line") path.closePath();
    }
    return path;
  }

  fill(path, colour, rule = "nonzero") {
    this.c.fillStyle = colour;
    this.c.fill(path, rule);
  }

  stroke(path, colour, width, dashes = []) {
    Object.assign(this.c, { strokeStyle: colour, lineWidth: width });
    this.c.setLineDash(dashes);
    this.c.stroke(path);
  }

  // line is stroke with a white edge wherever there is a picture behind it.
  line(path, colour, width, dashes) {
    if (this.busy) this.stroke(path, "#ffffffd9", width + 3);
    this.stroke(path, colour, width, dashes);
  }

  text(words, [x, y], colour, size, halo) {
    Object.assign(this.c, { font: font(halo ? 600 : 700, size), fillStyle: colour, strokeStyle: "#fff", lineWidth: 4 });
    this.c.setLineDash([]);
    if (halo) this.c.strokeText(words, x, y);
    this.c.fillText(words, x, y + 0.5);
  }
}

function disk(path, [x, y], radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, TURN);
  return path;
}

// draw returns the layer that it has put behind the job.
export function draw(view, picked) {
  const p = new Painter(view);
  const { frame, copters, colours, draft } = view.model;
  if (!frame) return "grid";
  const layer = view.background.paint(p, view);
  p.busy = layer === "tiles";
  if (p.busy) p.cover("#ffffff2e");
  if (layer === "grid") drawGrid(p, view);

  p.c.globalAlpha = draft ? 0.25 : 1;
  drawJob(p, view.model, colours, copters, !draft && picked, !draft);
  p.c.globalAlpha = 1;
  if (draft) drawJob(p, draft, { unflyable: colours.unflyable, draft: DRAFT }, [], picked, true);
  drawHomes(p, copters.filter((c) => c.pad).map((c) => p.pixel(c.pad)));
  // A copter in the air is on top of those on the ground.
  for (const armed of [false, true]) for (const c of copters) if (c.at && c.armed === armed) drawCopter(p, c);
  if (view.marked) {
    const spot = disk(new Path2D(), p.pixel(view.marked), 7);
    p.fill(spot, "#ffc400");
    p.stroke(spot, INK, 2);
  }
  return layer;
}

function drawJob(p, { zones, tasks }, colours, copters, picked, named) {
  const seen = tasks.filter((t) => p.sees(t.rings[0][0]));
  // Strokes thin out as tasks crowd the screen.
  const weight = Math.max(0.4, Math.min(1, Math.sqrt((p.width * p.height) / (seen.length + 1)) / 60));
  const states = Object.entries(colours).map(([state, colour]) => [state, colour, tasks.filter((t) => t.state === state)]);

  for (const zone of zones) drawZone(p, zone, colours.unflyable);
  for (const [, colour, some] of states) drawShapes(p, some, colour, weight);
  if (picked) p.stroke(p.trace(new Path2D(), { ...picked, radius_m: Math.max(picked.radius_m, 9 / p.scale) }), "#ffc400", 7);
  for (const c of copters) {
    const line = (route) => p.trace(new Path2D(), { kind: "line", rings: [route] });
    // From its end, so that the dashes stay put as it shortens.
    if (c.planned.length > 1) p.line(line([...c.planned].reverse()), c.colour, 2.2 * weight, [5 * weight, 6 * weight]);
    if (c.flown.length > 1) p.line(line(c.flown), c.colour, 3 * weight);
  }
  for (const [state, colour, some] of states) drawMarks(p, some, state, colour, 4.5 * weight);
  if (named && seen.length <= Math.min(MAX_NAMES, (p.width * p.height) / 12000)) drawNames(p, seen);
}

function drawGrid(p, { stepM }) {
  const [path, step] = [new Path2D(), stepM * p.scale];
  const [x0, y0] = p.pixel([0, 0]);
  for (let x = x0 % step; x < p.width; x += step) path.rect(x, 0, 1, p.height);
  for (let y = y0 % step; y < p.height; y += step) path.rect(0, y, p.width, 1);
  p.fill(path, "#e9eae6");
}

function drawZone(p, zone, colour) {
  const path = p.trace(new Path2D(), zone);
  if (zone.kind === "keep out") p.fill(path, `${colour}${p.busy ? "66" : "33"}`);
  p.line(path, colour, 2, zone.kind === "keep in" ? [14, 6, 2, 6] : []);
}

function drawShapes(p, tasks, colour, weight) {
  const [disks, lines] = [new Path2D(), new Path2D()];
  const patch = (path, rule) => {
    if (p.busy) p.fill(path, "#ffffff66", rule);
    p.fill(path, `${colour}1c`, rule);
    p.stroke(path, `${colour}b3`, weight);
  };
  for (const task of tasks) {
    if (task.kind === "area") patch(p.trace(new Path2D(), task), "evenodd");
    else p.trace(task.kind === "line" ? lines : disks, task);
  }
  patch(disks);
  p.line(lines, `${colour}4d`, 11 * weight);
}

// Each state has its own shape, for eyes or light that cannot tell the colours apart.
function drawMarks(p, tasks, state, colour, size) {
  const path = new Path2D();
  for (const { kind, rings } of tasks) {
    if ((kind !== "point" && state !== "unflyable") || !p.sees(rings[0][0])) continue;
    const [x, y] = p.pixel(rings[0][0]);
    const r = 1.2 * size;
    if (state === "unflyable") path.addPath(new Path2D(`M${x - 5} ${y - 5}l10 10m0-10-10 10`));
    else if (state === "waiting") path.addPath(new Path2D(`M${x} ${y - r}l${r} ${r} ${-r} ${r} ${-r} ${-r}z`));
    else disk(path, [x, y], 0.85 * size);
  }
  p.fill(path, state === "done" ? colour : "#fff");
  p.stroke(path, colour, state === "unflyable" ? 3 : size / 2.2);
}

function drawNames(p, tasks) {
  const taken = [];
  for (const { name: full, state, rings, radius_m } of tasks) {
    // After a file's name comes the planner's, which is needed only to match a warning.
    const name = state === "unflyable" ? full : full.replace(/ \((point|line|area) \d+\)$/, "");
    const words = name.length > 24 ? `${name.slice(0, 23)}…` : name;
    const half = 3.7 * words.length;
    let [x, y] = p.pixel(rings[0][0]);
    x = Math.min(p.width - half, Math.max(half, x));
    y -= 12 + Math.min(30, Math.max(5, radius_m * p.scale));
    if (taken.some((t) => Math.abs(t.x - x) < t.half + half && Math.abs(t.y - y) < 16)) continue;
    taken.push({ x, y, half });
    p.text(words, [x, y], "#374151", 12, true);
  }
}

// Homes that would overlap are drawn as one.
function drawHomes(p, pads) {
  const drawn = [];
  for (const [x, y] of pads) {
    if (drawn.some((d) => Math.hypot(d.x - x, d.y - y) < 22)) continue;
    drawn.push({ x, y });
    const path = new Path2D(`M${x - 5} ${y - 10}h10q5 0 5 5v10q0 5-5 5h-10q-5 0-5-5v-10q0-5 5-5z`);
    p.stroke(path, "#fff", 4);
    p.fill(path, INK);
    p.text("H", [x, y], "#fff", 14);
  }
}

// A silent copter is hollow: it is where it was last heard, not where it is.
function drawCopter(p, c) {
  const [x, y] = p.pixel(c.at);
  const silent = c.state === "silent";
  const radius = c.armed ? 13 : 10;
  const path = new Path2D();
  if (c.armed && !silent) {
    const ahead = (c.heading_deg / 360 - 0.25) * TURN;
    path.arc(x, y, radius, ahead + 0.95, ahead - 0.95);
    path.lineTo(x + 24 * Math.cos(ahead), y + 24 * Math.sin(ahead));
    path.closePath();
  } else {
    disk(path, [x, y], radius);
  }
  p.stroke(path, silent ? c.colour : "#fff", 5);
  p.fill(path, silent ? "#fff" : c.colour);
  p.text(String(c.id), [x, y], silent ? c.colour : "#fff", radius + (c.id > 99 ? -1 : 3));
}
