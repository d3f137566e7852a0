// The orders: which can be given, what is asked first, and what became of each.
import { byID, fill, write } from "./dom.js";
import { capital, count, duration, listed } from "./model.js";
import { request } from "./token.js";

const PATIENCE_MS = 5000;
// A question cannot be answered for so long after it appears or changes, so a double click answers none.
const READING_MS = 700;
// An order that went well is shown by the buttons for so long. One that did not stays until the next.
const GOOD_NEWS_S = 20;

const NAMES = { handback: "hand back", send: "upload" };
const FATES = { sending: "on its way", "in part": "stands, but is not obeyed by all", unanswered: "not answered" };

let now = {}; // the model, the contact, and whether a file is open
let asked = null; // the question that is open
let undelivered = null; // the latest order, if the console did not take it

export function describeOrder({ kind, subject, fate, words }) {
  const what = `${[NAMES[kind] ?? kind, subject].filter(Boolean).join(kind === "send" ? " of " : " ")}: ${FATES[fate] ?? fate}`;
  const news = words?.replace(/^(start$|(hold|resume|recall): |(start|hold|resume|recall|handback) (refused|failed): )/i, "") ?? "";
  return { what: capital(what), words: capital(news), good: ["sending", "accepted", "stopped"].includes(fate) };
}

// give returns whether the console has taken the order.
export async function give(order) {
  asked = null;
  let failure = null;
  try {
    const response = await request("orders", PATIENCE_MS, { method: "POST", body: JSON.stringify(order) });
    if (!response.ok) failure = { fate: "not sent", words: await response.text() };
  } catch {
    failure = { fate: "unanswered", words: "The console did not answer this page. Use a ground station, or the copters' own transmitters." };
  }
  undelivered = failure && { kind: order.kind, givenMS: Date.now(), ...failure };
  dispatchEvent(new Event("ordered"));
  return !failure;
}

// A question is a function of the model. It gives nothing once it no longer applies.
function startQuestion({ job, copters, warnings }) {
  if (!mayStart()) return null;
  const launching = copters.filter((c) => !c.armed && c.tasks_left > 0);
  const verified = !job.busy && launching.length > 0 && launching.every((c) => c.state === "ready");
  const cautions = [
    !verified && "Not all missions are ready. The start waits for them, for up to five minutes, and then launches without further notice.",
    ["holding", "returning"].includes(job.state) && "Copters in the air go back to work.",
    now.contact.desk.map_behind && "The routes on this map are not the latest.",
    job.counts.unflyable > 0 && `${count(job.counts.unflyable, "task")} will not be flown.`,
    ...warnings,
  ].filter(Boolean);
  return {
    order: { kind: "start" }, yes: "Launch", cautions, about: job.summary,
    question: launching.length ? `Launch ${count(launching.length, "copter")}?` : "Launch when ready?",
    facts: [
      ...launching.map((c) => listed(`Copter ${c.id}`, count(c.tasks_left, "task"), duration(c.finish_s), c.battery_percent !== undefined && `battery ${c.battery_percent}%`)),
      "They arm and take off in turn. Clear the pads.",
    ],
  };
}

const handbackQuestion = ({ id, state }) => ({ copters }) => {
  if (copters.find((c) => c.id === id)?.state !== state) return null;
  const order = { kind: "handback", copter: id };
  return state === "silent"
    ? { order, yes: "Forget it", question: `Forget copter ${id}?`, facts: [], cautions: ["Its layer may then be given to another copter. Do this only if you know that it is down."] }
    : { order, yes: "Hand back", question: `Hand copter ${id} back to the planner?`, facts: ["In the air it stops, gets a mission, and flies on."], cautions: ["Tell its pilot first."] };
};

function ask(question) {
  asked = { question };
  showQuestion();
  byID("no").focus();
}

function showQuestion() {
  const q = asked && now.contact.live && now.contact.desk.unlocked && asked.question(now.model);
  byID("confirm").hidden = !q;
  if (!q) return void (asked = null);
  const gist = JSON.stringify([q.question, q.about, q.cautions]);
  if (gist !== asked.gist) Object.assign(asked, { gist, sinceMS: performance.now() });
  write(byID("question"), q.question);
  write(byID("yes"), q.yes);
  fill("consequences", "line", [...q.facts, ...q.cautions], (row, text) => {
    write(row, text);
    row.className = q.cautions.includes(text) ? "caution" : "";
  });
  byID("yes").disabled = performance.now() - asked.sinceMS < READING_MS;
  byID("yes").onclick = () => give(q.order);
}

export function offerHandback(button, copter, { live, desk }) {
  button.hidden = !desk?.unlocked || !["taken", "silent"].includes(copter.state);
  button.disabled = !live;
  write(button, copter.state === "silent" ? "Forget…" : "Hand back…");
  button.onclick = () => ask(handbackQuestion(copter));
}

const sending = (kind) => now.contact.desk.orders.some((o) => o.kind === kind && o.fate === "sending");

// A start would not fly a file that is only open, nor the job of a status from before an upload.
function mayStart() {
  const { model: { job, copters }, contact, drafting } = now;
  const someDown = copters.length === 0 || copters.some((c) => !c.armed);
  const replaced = sending("send") || contact.desk.orders.some((o) => o.kind === "send" && o.age_s < contact.desk.age_s);
  return contact.live && !drafting && !replaced && !sending("start") && someDown && job.state !== "starting" && job.counts.planned + job.counts.waiting > 0;
}

function showFates({ desk, sinceS, served }) {
  // An upload and an order go side by side, and either may end last.
  const aged = [desk.orders.findLast((o) => o.kind === "send"), desk.orders.findLast((o) => o.kind !== "send")]
    .filter(Boolean).map((o) => ({ ...o, age_s: o.age_s + sinceS })).sort((a, b) => b.age_s - a.age_s);
  const latest = undelivered ? { ...undelivered, age_s: (Date.now() - undelivered.givenMS) / 1000 } : aged.at(-1);
  const shown = [...aged.filter((o) => o.fate === "sending" && o !== latest), latest]
    .filter((o) => o && (o.fate !== "accepted" || o.kind === "send" || o.age_s < GOOD_NEWS_S))
    .map((o) => (o.fate === "sending" && !served ? { ...o, fate: "unanswered", words: "The console went away before it said." } : o));
  fill("fates", "fate", shown, (row, o, part) => {
    const { what, words } = describeOrder(o);
    const uploading = o.kind === "send" && o.fate === "sending";
    row.className = o.fate;
    write(part("what"), what);
    write(part("words"), words);
    write(part("age"), o.fate === "sending" ? "" : `${duration(o.age_s)} ago`);
    part("stop").hidden = part("progress").hidden = !uploading;
    part("progress").value = o.progress ?? 0;
    part("stop").onclick = () => give({ kind: "stop sending" });
  });
}

export function showOrders(model, contact, drafting) {
  now = { model, contact, drafting };
  const { desk, live } = contact;
  byID("desk").hidden = !desk;
  if (!desk) return;
  const { state } = model.job;
  // Hold and recall are never withheld for what a status says that may be out of date.
  const may = { start: mayStart(), hold: true, resume: live && ["holding", "returning"].includes(state), recall: true };
  for (const [id, allowed] of Object.entries(may)) byID(id).disabled = !(desk.unlocked && allowed);
  byID("start").title = drafting ? "Send the open file, or discard it" : "";
  byID("locked").hidden = desk.unlocked;
  showQuestion();
  showFates(contact);
}

for (const kind of ["hold", "resume", "recall"]) byID(kind).onclick = () => give({ kind });
byID("start").onclick = () => ask(startQuestion);
byID("no").onclick = () => ask(() => null);
addEventListener("keydown", (e) => e.key === "Escape" && asked && ask(() => null));
