// The words beside the map.
import { byID, fill, say, write } from "./dom.js";
import { capital, count, distance, duration, listed } from "./model.js";
import { describeOrder, offerHandback } from "./orders.js";

const LOW_BATTERY_PERCENT = 25;
const WEAK_LINK_S = 3;
const CALM_MPS = 1;
const LEVELS = { silent: "alarm", conflict: "alarm", taken: "caution", "not ready": "caution" };

function showCopter(row, c, part) {
  row.style.setProperty("--colour", c.colour);
  write(part("id"), String(c.id));
  write(part("state"), c.state);
  write(part("mode"), listed(c.mode, c.armed ? `${distance(Math.max(0, c.altitude_m))}\u00a0up` : "disarmed"));
  write(part("percent"), c.battery_percent === undefined ? "?" : `${c.battery_percent}%`);
  part("charge").style.width = `${c.battery_percent ?? 0}%`;
  part("battery").classList.toggle("bad", c.battery_percent <= LOW_BATTERY_PERCENT);
  write(part("facts"), listed(
    c.finish_s > 0 && `${duration(c.finish_s)} to finish`,
    c.range_m > 0 && `range\u00a0${distance(c.range_m)}`,
    c.armed && c.above_ground_m !== undefined && `${distance(c.above_ground_m)}\u00a0above\u00a0ground`,
  ));
  write(part("link"), c.silent_s < WEAK_LINK_S ? "link ok" : `silent ${duration(c.silent_s)}`);
  part("link").classList.toggle("bad", c.silent_s >= WEAK_LINK_S);
  write(part("note"), c.note ?? "");
}

function showJob({ job, colours, copters, zones, warnings }) {
  const { counts, wind, advice = [], planners = [] } = job;
  const aloft = copters.filter((c) => c.armed);
  const foreseen = aloft.length > 0 && !job.waiting && aloft.every((c) => c.finish_s > 0 && ["flying", "returning"].includes(c.state));
  say("done", counts.total ? `${counts.done} of ${counts.total} done` : "no tasks");
  say("to-go", foreseen && `all down in about ${duration(Math.max(...aloft.map((c) => c.finish_s)))}`);
  say("waiting", job.waiting);
  say("warned", warnings.length > 0 && (warnings.length > 20 ? "many warnings" : count(warnings.length, "warning")));
  say("summary", [job.summary, job.busy && "Working on the plan…"].filter(Boolean).join(" — "));
  const standing = (p) => ({ leader: "leads", silent: "is not heard" })[p.role] ?? (p.up_to_date ? "is up to date" : "is not up to date");
  say("planners", planners.map((p) => `The ${p.name} ${standing(p)}.`).join(" "));
  for (const element of document.querySelectorAll("[data-state]")) {
    const name = element.dataset.state;
    element.style.color = colours[name];
    element.hidden = !counts[name];
    if (element.matches("i")) element.style.flexGrow = counts[name];
    else write(element.querySelector("span"), `${counts[name]} ${name}`);
  }
  for (const kind of ["keep in", "keep out"]) byID(kind.replace(" ", "-")).hidden = !zones.some((z) => z.kind === kind);
  fill("warnings", "line", warnings, write);
  fill("advice", "line", advice, write);
  byID("advised").hidden = advice.length === 0;
  write(byID("advised").firstElementChild, `${count(advice.length, "note")} on the copters' set-up`);
  byID("wind").hidden = !wind;
  if (wind) {
    const calm = wind.speed_mps < CALM_MPS;
    Object.assign(byID("wind").firstElementChild.style, { rotate: `${wind.from_deg}deg`, display: calm ? "none" : "" });
    write(byID("wind-speed"), calm ? "calm" : `${wind.speed_mps.toFixed(0)}\u00a0m/s`);
    write(byID("wind-source"), wind.learned ? "measured" : "forecast");
  }
}

// showLog lists the planner's events and this console's orders together, latest first.
function showLog({ events }, { plannerMS, desk, sinceS }) {
  const told = events.map((e) => ({ text: e.text, level: e.warning ? "warning" : "", age_s: (plannerMS - Date.parse(e.time)) / 1000 }));
  const given = (desk?.orders ?? []).map((o) => {
    const { what, words, good } = describeOrder(o);
    return { text: good ? what : listed(what, words), level: good ? "order" : "order warning", age_s: o.age_s + sinceS };
  });
  say("latest", told[0] && `${duration(told[0].age_s)} ago: ${told[0].text}`);
  byID("latest").className = told[0]?.level ?? "";
  fill("events", "event", [...told, ...given].sort((a, b) => a.age_s - b.age_s), (row, e, part) => {
    row.className = e.level;
    write(part("text"), e.text);
    write(part("age"), `${duration(e.age_s)} ago`);
  });
}

// showContact says how old the picture is, and why if that is too old.
function showContact({ job }, { live, ageS, served, desk, sinceS }) {
  const connecting = ageS === undefined && performance.now() < 5000;
  const headline = live ? job.state : connecting ? "connecting" : "no contact";
  document.body.classList.toggle("lost", !live && !connecting);
  document.title = document.hidden ? "onboard" : `onboard: ${headline}`; // a hidden page asks for nothing
  write(byID("state"), headline);
  byID("state").className = live ? job.state : "";
  say("contact", ageS !== undefined && (live && ageS < WEAK_LINK_S ? "Live" : `${duration(ageS)} old`));
  byID("contact").classList.toggle("late", ageS >= WEAK_LINK_S);

  byID("lost").hidden = live || connecting;
  const age = ageS === undefined ? "" : `This picture is ${duration(ageS)} old. `;
  const [who, advice] = !desk ? ["service", "Trying again."]
    : !served ? ["console", "This page can give no order until it is back. The fleet flies on."]
    : ["planner", desk.trouble ? `${capital(desk.trouble)}.` : ""];
  write(byID("lost-what"), `No contact with the ${who}`);
  write(byID("since"), age + advice);

  const coming = desk?.map_coming ? ` ${Math.round(100 * desk.map_coming)}%` : "";
  say("behind", live && (desk?.map_behind || coming) && (desk.map_age_s === undefined
    ? `Receiving the map…${coming}`
    : `Routes and tasks are ${duration(desk.map_age_s + sinceS)} old. Receiving what has changed…${coming}`));
}

export function showPanel(model, contact, view) {
  showContact(model ?? {}, contact);
  byID("plan").hidden = contact.ageS === undefined;
  if (!model) return;
  showLog(model, contact);
  if (contact.ageS === undefined) return;
  showJob(model);
  byID("no-copters").hidden = model.copters.length > 0 || model.job.state === "standby";
  fill("copters", "copter", model.copters, (row, c, part) => {
    row.className = `${LEVELS[c.state] ?? ""} ${c.id === view.followed ? "followed" : ""}`;
    showCopter(row, c, part);
    part("row").onclick = () => (c.id === view.followed ? view.fit() : view.follow(c.id));
    offerHandback(part("handback"), c, contact);
  });
}

byID("warned").onclick = () => byID("warnings").scrollIntoView({ block: "nearest" });
