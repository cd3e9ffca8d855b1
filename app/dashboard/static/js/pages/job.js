// A job's page. The server keeps its figures current; this follows them with the chart and the design.
import { byId, element, fact } from "../../report/js/dom.js";
import { Explorer } from "../../report/js/explorer.js";
import { Plans } from "../../report/js/plans.js";
import { Convergence } from "../convergence.js";
import { keepCurrent } from "../live.js";
import { ROOT, drawingIn, get, getJson, parse, request, showOffline } from "../requests.js";

const job = byId("job").dataset;
const isActive = () => job.state === "queued" || job.state === "running";
const chart = new Convergence(byId("chart"), byId("chart-reading"));
const events = [];
const explorer = drawingIn(byId("network")).then((drawing) => {
  document.body.classList.toggle("mapped", Boolean(drawing) && drawing.network.placement === "map");
  return drawing && new Explorer(drawing, whatIf, () => getJson(`${ROOT}/jobs/${job.id}/tables`));
});
const address = (part, plan) => `${ROOT}/jobs/${job.id}/${part}?${new URLSearchParams(plan)}`.replace(/\?$/, "");
const plans = new Plans(
  async (solution) => (await explorer)?.show(solution),
  (name) => getJson(address("plans", name == null ? {} : { case: name })),
);

function whatIf(item, isOpen, why) {
  const [change, label] = isOpen ? ["close", "What if it closes?"] : ["force", "What if it opens?"];
  const [wanted, words] = why ? ["capacity", "Change its capacity"] : [change, label];
  const query = new URLSearchParams({ job: job.id, [item.from ? wanted : `${wanted}_site`]: item.id });
  const href = `${ROOT}/instances/${byId("network").dataset.instance}/scenario?${query}`;
  return [element("a", { class: "button small", href }, words)];
}

async function showAnswer() {
  const response = await get(address("answer", plans.chosen));
  for (const part of (await parse(response)).querySelectorAll("body > [data-part]")) byId(part.id).replaceWith(part);
}

async function showDesign(exists) {
  const solution = exists && byId("network") ? await getJson(`${ROOT}/jobs/${job.id}/solution`) : null;
  (await explorer)?.show(solution);
}

/** Runs a task after each refresh, one at a time. After a failure, the next refresh tries again. */
function follow(task) {
  let [running, again] = [false, false];
  const run = async () => {
    again = true;
    if (running) return;
    for (running = true; again;) {
      again = false;
      await task().catch(() => showOffline(true));
    }
    running = false;
  };
  document.addEventListener("refreshed", run);
  run();
}

function historyEntry({ state, message, created_at: time }) {
  const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  return fact(`${state[0].toUpperCase()}${state.slice(1)}${message ? `: ${message}` : ""}`, when);
}

follow(async () => {
  const after = events.at(-1)?.id ?? 0;
  if (after < Number(job.event)) {
    events.push(...(await getJson(`${ROOT}/jobs/${job.id}/events?after=${after}`)).items);
    byId("history").replaceChildren(...events.filter(({ kind }) => kind === "state").map(historyEntry));
  }
  const whenEmpty = isActive()
    ? "Waiting for the first cost or bound…"
    : "It ended before any cost or bound was found.";
  chart.show(events, Number(job.seconds), whenEmpty);
});

follow(async () => (byId("margins").hidden = !("settled" in job)));

byId("find-margins").addEventListener("click", async ({ target }) => {
  const status = byId("margins").querySelector("[role=status]");
  [target.disabled, status.textContent] = [true, "Working it out. This may take as long as the solve did…"];
  try {
    const page = await parse(await request(`${ROOT}/jobs/${job.id}/margins`));
    if (page.getElementById("margins")) return byId("margins").replaceWith(page.getElementById("margins"));
    status.textContent = page.body.textContent;
  } catch {
    status.textContent = "The server could not be reached. Try again in a moment.";
  }
  target.disabled = false;
});

let [shownDesign, restUntil] = [null, 0];

follow(async () => {
  const [wanted, started] = [job.design, performance.now()];
  if (wanted === shownDesign || (isActive() && started < restUntil)) return;
  const asked = plans.chosen;
  // A plan's flows come inside the answer, so that the server reads a large solution only once.
  await Promise.all(["plans" in job || showDesign(Boolean(wanted)), wanted && showAnswer()]);
  // Another plan may have been chosen while these were on their way.
  const chosen = plans.chosen;
  if (plans.restart() && chosen !== asked) plans.choose(chosen);
  else if (byId("plan") && !isActive()) plans.fetch();
  shownDesign = wanted;
  // A large design improves faster than it can be fetched and drawn, and the page must stay responsive.
  restUntil = wanted ? performance.now() + Math.min(5 * (performance.now() - started), 10000) : 0;
});

keepCurrent(() => (!isActive() ? 15000 : Number(job.seconds) < 10 ? 400 : 1000));
