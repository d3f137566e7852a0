// Asks for what has changed, again and again, and shows it with its age.
import { byID, say } from "./dom.js";
import { drafting, showDraft, withDraft } from "./draft.js";
import { assemble } from "./model.js";
import { showOrders } from "./orders.js";
import { showPanel } from "./panel.js";
import { Profile } from "./profile.js";
import { judge, request, token } from "./token.js";
import { MapView } from "./view.js";

// A console is on this computer or near it, and the service may be behind a poor link.
const PERIOD_MS = { service: 1000, console: 300 };
const LOST_AFTER_S = 4;
// The whole map may take long on a poor link. Changes that do are given up.
const PATIENCE_MS = { whole: 30000, changes: 5000 };

const view = new MapView(byID("map"), () => showAhead());
const profile = new Profile((at) => view.mark(at));
const parts = new Map();
let model = null;
let latest = null; // the latest answer, and when it was asked for
let patience = PATIENCE_MS.whole;

// contact is how the picture stands to the present. An answer is as old as its question.
function contact() {
  if (!latest) return { live: false };
  const desk = latest.console;
  const sinceS = Math.max(Date.now() - latest.asked.wall, performance.now() - latest.asked.steady) / 1000;
  const ageS = !desk ? sinceS : desk.age_s === undefined ? undefined : desk.age_s + sinceS;
  return {
    desk, sinceS, ageS, served: sinceS <= LOST_AFTER_S, live: ageS <= (desk?.live_for_s ?? LOST_AFTER_S),
    plannerMS: Date.parse(latest.now) + 1000 * ageS,
  };
}

function showWords() {
  const now = contact();
  showPanel(model, now, view);
  showOrders(model, now, drafting());
  showDraft(model, now);
  const empty = now.live && !drafting() && model.job.counts.total === 0;
  say("empty", empty && (now.desk?.unlocked ? "No tasks yet. Drop a file here, or upload them from a ground station." : "No tasks yet."));
}

function showAhead() {
  profile.show(model?.copters ?? [], view.followed);
}

function showPictures() {
  view.show(withDraft(model));
  showAhead();
}

function apply(delta) {
  const changes = Object.entries(delta.parts);
  if (delta.whole) parts.clear();
  for (const [name, value] of changes) {
    if (value === null) parts.delete(name);
    else parts.set(name, value);
  }
  if (changes.length === 0) return;
  model = assemble(parts);
  showPictures();
}

async function refresh() {
  const asked = { wall: Date.now(), steady: performance.now(), token: token() };
  let delta = null;
  try {
    const response = await request(`feed?since=${latest?.edition ?? ""}`, patience);
    if (response.ok) delta = await response.json();
  } catch {} // the age of the picture tells of it
  patience = delta ? PATIENCE_MS.changes : Math.min(2 * patience, PATIENCE_MS.whole);
  if (!delta || !judge(asked.token, delta.console?.unlocked)) return;
  if (!contact().served) view.background.retry();
  apply(delta);
  latest = { ...delta, asked };
  showWords();
}

let wake = () => {};

async function poll() {
  try {
    if (!document.hidden || !latest) await refresh();
  } finally {
    new Promise((resolve) => setTimeout((wake = resolve), PERIOD_MS[latest?.console ? "console" : "service"])).then(poll);
  }
}

for (const name of ["ordered", "visibilitychange"]) {
  addEventListener(name, () => {
    showWords();
    wake();
  });
}
addEventListener("drafted", () => {
  showPictures();
  showWords();
});

// On a small screen the profile is in the panel, which scrolls. style.css has the same query.
const roomy = matchMedia("(min-aspect-ratio: 1/1) and (min-height: 600px)");
roomy.onchange = () => (roomy.matches ? document.querySelector("main").after(byID("ahead")) : byID("plan").before(byID("ahead")));
roomy.onchange();

setInterval(showWords, 250);
poll();
