// Puts the feed's parts together. Places are [x, y]: metres east and north.

function points(track) {
  const all = [];
  for (let i = 0, x = 0, y = 0; i < track.length; i += 2) {
    x += track[i];
    y += track[i + 1];
    all.push([x / 10, y / 10]);
  }
  return all;
}

const placed = (shape) => ({ radius_m: 0, ...shape, rings: shape.rings.map(points) });

export function assemble(parts) {
  // A part named "family/3" is the fourth of a family.
  const families = new Map();
  for (const [name, value] of parts) {
    const [family, number] = name.split("/");
    if (!families.has(family)) families.set(family, []);
    families.get(family).push([Number(number), value]);
  }
  const list = (family) => (families.get(family) ?? []).sort((a, b) => a[0] - b[0]).map(([, value]) => value);
  const progress = list("progress").flat();
  const drawable = (shape) => shape.rings[0].length > 0;
  return {
    job: parts.get("job"),
    origin: parts.get("origin"),
    background: parts.get("background"),
    frame: parts.get("frame"),
    colours: parts.get("colours"),
    warnings: list("warning"),
    events: list("event").reverse(),
    zones: list("zone").map(placed).filter(drawable),
    tasks: list("shapes").flat().map((shape, i) => ({ ...placed(shape), ...progress[i] })).filter(drawable),
    copters: list("copter").map((c) => ({
      ...c,
      at: points(c.at)[0],
      pad: points(c.pad)[0],
      flown: list(`flown${c.id}`).flatMap(points),
      planned: list(`planned${c.id}`).flatMap(points).reverse(),
      legs: list(`legs${c.id}`).flat().reverse(),
      ground: parts.get(`ground${c.id}`),
    })),
  };
}

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const listed = (...facts) => facts.filter(Boolean).join(" · ");

// roundStep returns the greatest of 1, 2, 5, 10 and so on that is no more than most.
export function roundStep(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  return decade * ([5, 2].find((times) => times * decade <= most) ?? 1);
}

export function distance(m) {
  return m < 999.5 ? `${Math.round(m)}\u00a0m` : `${Number((m / 1000).toFixed(1))}\u00a0km`;
}

export function duration(s) {
  if (s < 99.5) return `${Math.max(0, Math.round(s))}\u00a0s`;
  return s < 6000 ? `${Math.round(s / 60)}\u00a0min` : `${Math.round(s / 3600)}\u00a0h`;
}
