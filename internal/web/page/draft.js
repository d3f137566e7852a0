// A file that the operator has opened: shown as it was read, and sent only when asked.
import { byID, fill, say, write } from "./dom.js";
import { count, distance } from "./model.js";
import { give } from "./orders.js";
import { planeAt } from "./plane.js";
import { request } from "./token.js";

const PATIENCE_MS = 300000;
// Beyond this, a file is shown on a map of its own, without the fleet.
const FAR_M = 20000;

let files = [];
let draft = null; // as the console read it
let reading = 0; // counts the readings, so that only the latest is shown
let unlocked = false;

function change(next) {
  draft = next;
  dispatchEvent(new Event("drafted"));
}

async function read() {
  const [own, body] = [++reading, new FormData()];
  for (const file of files) body.append("file", file);
  const options = `${byID("as").value && `--as ${byID("as").value}`} ${byID("options").value}`;
  const name = files[0].name;
  change({ name, summary: "Reading…" });
  let answer;
  try {
    const response = await request(`drafts?${new URLSearchParams({ options })}`, PATIENCE_MS, { method: "POST", body });
    answer = response.ok ? await response.json() : { error: await response.text() };
  } catch {
    answer = { error: "The file did not reach the console. If it has changed on disk, or is a folder, open it anew." };
  }
  if (own !== reading) return;
  byID("reading").open ||= Boolean(answer.error);
  change({ ...answer, name: answer.name || name });
}

function open(chosen) {
  if (!unlocked || chosen.length === 0) return;
  files = [...chosen];
  byID("draft").reset();
  byID("reading").open = false;
  read();
  byID("draft").scrollIntoView();
}

function close() {
  reading++;
  change(null);
}

export const drafting = () => draft !== null;

// withDraft returns the model with the open file's shapes on it.
export function withDraft(model) {
  const first = [...(draft?.tasks ?? []), ...(draft?.zones ?? [])][0]?.path[0];
  if (!first) return model;
  const anchor = model.copters.find((c) => c.pad)?.pad;
  const place = model.origin && planeAt(model.origin).project(first);
  draft.awayM = anchor && Math.hypot(place[0] - anchor[0], place[1] - anchor[1]);
  if (!place || Math.hypot(...place) > FAR_M) model = { ...model, origin: first, tasks: [], zones: [], copters: [] };
  if (draft.placed?.origin !== model.origin) {
    const { project } = planeAt(model.origin);
    const placed = (shape) => ({ radius_m: 0, ...shape, rings: [shape.path, ...(shape.holes ?? [])].map((ring) => ring.map(project)) });
    const tasks = (draft.tasks ?? []).map((t) => placed({ ...t, state: "draft" }));
    const zones = (draft.zones ?? []).map((z) => placed({ ...z, kind: z.keep_in ? "keep in" : "keep out" }));
    const pads = model.copters.filter((c) => c.pad).map((c) => ({ rings: [[c.pad]], radius_m: 0 }));
    draft.placed = { origin: model.origin, tasks, zones, frame: frameOf([...(tasks.length ? tasks : zones), ...pads]) };
  }
  return { ...model, draft: draft.placed, frame: draft.placed.frame };
}

function frameOf(shapes) {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { rings, radius_m } of shapes) {
    const m = Math.max(30, radius_m);
    for (const [x, y] of rings[0]) [west, south, east, north] = [Math.min(west, x - m), Math.min(south, y - m), Math.max(east, x + m), Math.max(north, y + m)];
  }
  return [west, south, east, north];
}

// effect says what sending would do to the job as it is.
function effect({ job, zones, copters }) {
  const [hasTasks, hasZones] = [draft.tasks?.length > 0, draft.zones?.length > 0];
  return [
    job.counts.total > 0 && (hasTasks ? `It replaces the planner's ${count(job.counts.total, "task")}.` : "The planner's tasks stay."),
    zones.length > 0 && (hasZones ? "It replaces the fence." : !byID("clear-fence").checked && "The fence stays."),
    copters.some((c) => c.armed) ? "Copters in the air change their routes at once." : "Sending launches nothing.",
  ].filter(Boolean).join(" ");
}

export function showDraft(model, { live, desk }) {
  unlocked = Boolean(desk?.unlocked);
  byID("open").hidden = !unlocked;
  byID("draft").hidden = !draft;
  say("preview", draft?.placed && "Preview: this file is not sent yet");
  if (!draft) return;
  const far = draft.awayM > FAR_M && `It lies ${distance(draft.awayM)} from the fleet. If latitude and longitude are exchanged, read it again with --swap.`;
  say("draft-name", draft.name);
  say("draft-summary", draft.summary);
  say("draft-error", draft.error || far);
  say("draft-effect", draft.id && (live ? effect(model) : "It can be sent once the planner is heard."));
  fill("draft-notes", "line", draft.notes ?? [], write);
  byID("draft-fence").hidden = !draft.id || draft.zones?.length > 0 || model.zones.length === 0;
  byID("send").disabled = !(draft.id && live && unlocked);
}

byID("open").onclick = () => byID("file").click();
byID("file").onchange = ({ target }) => {
  open(target.files);
  target.value = "";
};
byID("as").onchange = read;
byID("draft").onsubmit = (e) => {
  e.preventDefault();
  read();
};
byID("discard").onclick = close;
byID("send").onclick = async () => {
  if (await give({ kind: "send", draft: draft.id, clear_fence: !byID("draft-fence").hidden && byID("clear-fence").checked })) close();
};

// A drop is always taken, or the browser would leave the page to show the file.
addEventListener("dragover", (e) => {
  e.preventDefault();
  byID("drop").hidden = !unlocked || !e.dataTransfer.types.includes("Files");
});
addEventListener("dragleave", (e) => (byID("drop").hidden ||= !e.relatedTarget));
addEventListener("drop", (e) => {
  e.preventDefault();
  byID("drop").hidden = true;
  open(e.dataTransfer.files);
});
