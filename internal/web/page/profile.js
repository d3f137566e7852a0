// What each copter will do: its height along the rest of its route, with its work marked.
import { byID, context, font, write } from "./dom.js";
import { distance, duration, listed, roundStep } from "./model.js";

const [ROW_PX, AXIS_PX, LEAST_PX] = [44, 22, 154];
const [INK, MUTED, RULE, EARTH] = ["#11161d", "#454f5e", "#e4e8ed", "#cdbb9b"];

// trace returns a copter's route as knots: how far along, how high above home, and where.
function trace({ planned, legs, ground, armed, altitude_m }) {
  const lengths = legs.map((_, i) => Math.hypot(planned[i + 1][0] - planned[i][0], planned[i + 1][1] - planned[i][1]));
  const lengthM = lengths.reduce((a, b) => a + b, 0);
  const groundAt = (m) => ground?.[Math.round((m / lengthM) * (ground.length - 1))];
  const knots = [{ m: 0, upM: armed ? altitude_m : 0, at: planned[0] }];
  legs.forEach(({ altitude_m, terrain, takeoff_m, work }, i) => {
    const [from, to, begins] = [planned[i], planned[i + 1], knots.at(-1).m];
    if (takeoff_m) knots.push({ m: begins, upM: takeoff_m, at: from });
    const steps = terrain && ground ? Math.ceil((lengths[i] / lengthM) * ground.length) || 1 : 1;
    for (let step = 1; step <= steps; step++) {
      const m = begins + (lengths[i] * step) / steps;
      knots.push({
        m, at: from.map((value, axis) => value + ((to[axis] - value) * step) / steps),
        upM: altitude_m + ((terrain && groundAt(m)) || 0), overGround: terrain && (groundAt(m) ?? null) === null,
        line: work === "line", point: work === "point" && step === steps,
      });
    }
  });
  knots.push({ m: lengthM, upM: groundAt(lengthM) ?? 0, at: planned.at(-1) });
  return { knots, lengthM, groundAt };
}

export class Profile {
  canvas = byID("profile");
  rows = [];

  // mark is told the place on the map that is pointed at, or null.
  constructor(mark) {
    this.mark = mark;
    this.canvas.onpointermove = this.canvas.onpointerdown = (e) => this.point([e.offsetX, e.offsetY]);
    this.canvas.onpointerleave = () => this.point(null);
    new ResizeObserver(() => this.paint()).observe(this.canvas.parentElement);
  }

  // show draws the copter that is followed alone, and else all that have a route.
  show(copters, followed) {
    const routed = copters.filter((c) => c.legs.length > 0 && c.legs.length === c.planned.length - 1);
    const alone = routed.filter((c) => c.id === followed);
    this.rows = (alone.length ? alone : routed).map((c) => ({ ...c, ...trace(c) }));
    byID("ahead").hidden = routed.length === 0;
    this.paint();
  }

  point(pixel) {
    this.pointer = pixel;
    this.paint();
  }

  paint() {
    const { canvas, rows } = this;
    const [width, height] = [canvas.clientWidth, Math.max(LEAST_PX, rows.length * ROW_PX + AXIS_PX)];
    canvas.style.height = `${height}px`;
    const c = context(canvas, width, height);
    const [left, right, rowPx] = [50, width - 122, (height - AXIS_PX) / rows.length];
    const heights = rows.flatMap((r) => [...r.knots.map((k) => k.upM), ...(r.ground ?? [])]);
    const [lowM, highM] = [heights.reduce((a, b) => Math.min(a, b), 0), heights.reduce((a, b) => Math.max(a, b), 10)];
    const longestM = Math.max(10, ...rows.map((r) => r.lengthM));
    const x = (m) => left + (m / longestM) * (right - left);
    let pointed = null;
    if (right > left) {
      const stepM = roundStep((longestM * 150) / (right - left));
      for (let m = 0; m <= longestM; m += stepM) {
        line(c, [[x(m), 2], [x(m), height - AXIS_PX + 2]], RULE, 1);
        text(c, m ? distance(m) : "here", x(m), height - 10, MUTED, font(450, 12), "center");
      }
      rows.forEach((row, i) => {
        const [top, bottom] = [i * rowPx + 8, (i + 1) * rowPx - 4];
        const y = (m) => bottom - ((m - lowM) / (highM - lowM)) * (bottom - top);
        paintRow(c, row, { x, y, top, bottom, right });
        if (this.pointer && Math.floor(this.pointer[1] / rowPx) === i) {
          pointed = placeAlong(row, ((this.pointer[0] - left) / (right - left)) * longestM);
          dot(c, x(pointed.m), y(pointed.upM), 5, "#ffc400", INK);
        }
      });
    }
    write(byID("readout"), pointed?.words ?? `Height along the route${width > 600 ? ". Dots are points, and thick stretches are lines." : ""}`);
    if (pointed || this.marked) this.mark(pointed?.at ?? null);
    this.marked = Boolean(pointed);
  }
}

function placeAlong({ id, knots, lengthM, groundAt }, wantedM) {
  const m = Math.max(0, Math.min(lengthM, wantedM));
  const i = Math.max(1, knots.findIndex((k) => k.m >= m && k.m > 0));
  const [a, b] = [knots[i - 1], knots[i]];
  const between = (from, to) => from + (to - from) * ((m - a.m) / (b.m - a.m) || 0);
  const upM = between(a.upM, b.upM);
  const words = listed(`Copter ${id}`, `in ${distance(m)}`, `${Math.round(upM)} m above ${b.overGround ? "the ground" : "home"}`,
    Number.isFinite(groundAt(m)) && `${Math.round(upM - groundAt(m))} m above the ground`, b.line && "on a line");
  return { m, upM, words, at: a.at.map((value, axis) => between(value, b.at[axis])) };
}

function paintRow(c, { id, colour, knots, ground, lengthM, finish_s, state }, { x, y, top, bottom, right }) {
  const at = (k) => [x(k.m), y(k.upM)];
  const under = (outline, fillStyle) => {
    c.fillStyle = fillStyle;
    c.fill(new Path2D(`M${outline[0][0]} ${bottom}L${outline.join(" ")}V${bottom}z`));
  };
  c.globalAlpha = state === "silent" ? 0.4 : 1;
  under(knots.map(at), `${colour}17`);
  if (ground) under(ground.map((m, i) => [x((lengthM * i) / (ground.length - 1)), m === null ? bottom : y(m)]), EARTH);
  line(c, [[x(0), bottom], [x(lengthM), bottom]], EARTH, 1.5);
  knots.slice(1).forEach((k, i) => line(c, [at(knots[i]), at(k)], colour, k.line ? 5 : 1.6, k.overGround && !k.line ? [2, 4] : []));
  for (const k of knots) if (k.point) dot(c, ...at(k), 3, "#fff", colour);

  const middle = (top + bottom) / 2;
  dot(c, 27, middle, 11, colour, colour);
  text(c, String(id), 27, middle + 0.5, "#fff", font(700, id > 99 ? 10 : 13), "center");
  const highest = knots.reduce((a, b) => (b.upM > a.upM ? b : a));
  text(c, listed(finish_s > 0 && duration(finish_s), distance(lengthM)), right + 14, middle - 8, INK, font(650, 13));
  text(c, `${Math.round(highest.upM)} m ${highest.overGround ? "over ground" : "at most"}`, right + 14, middle + 8, MUTED, font(450, 13));
  c.globalAlpha = 1;
}

function line(c, points, strokeStyle, lineWidth, dashes = []) {
  Object.assign(c, { strokeStyle, lineWidth }).setLineDash(dashes);
  c.stroke(new Path2D(`M${points.join(" ")}`));
}

function dot(c, x, y, radius, fillStyle, strokeStyle) {
  Object.assign(c, { fillStyle, strokeStyle, lineWidth: 1.8 }).setLineDash([]);
  c.beginPath();
  c.arc(x, y, radius, 0, 2 * Math.PI);
  c.fill();
  c.stroke();
}

function text(c, words, x, y, fillStyle, font, textAlign = "left") {
  Object.assign(c, { fillStyle, font, textAlign }).fillText(words, x, y);
}
