// Words reach the page only through here, and only as text, never as markup.

export const byID = (id) => document.getElementById(id);

// write leaves alone what is the same, so that a screen reader does not repeat it.
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// say shows an element with some words, or hides it if there are none.
export function say(id, text) {
  write(byID(id), text || "");
  byID(id).hidden = !text;
}

// fill keeps a list's rows, so that a tap or a selection outlives an update.
export function fill(id, template, values, show) {
  const list = byID(id);
  while (list.children.length > values.length) list.lastElementChild.remove();
  values.forEach((value, i) => {
    const row = list.children[i] ?? list.appendChild(byID(template).content.firstElementChild.cloneNode(true));
    show(row, value, (name) => row.querySelector(`.${name}`));
  });
}

// context returns a cleared canvas that is drawn on in the page's own pixels.
export function context(canvas, width, height) {
  const [w, h] = [width, height].map((px) => Math.round(px * devicePixelRatio));
  const c = Object.assign(canvas, { width: w, height: h }).getContext("2d");
  c.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(c, { lineJoin: "round", lineCap: "round", textBaseline: "middle" });
}

const FAMILY = getComputedStyle(document.body).fontFamily;
export const font = (weight, px) => `${weight} ${px}px ${FAMILY}`;
