// The arcs, sites and limits that a scenario changes: a list in the form, kept in step with the drawing.
import { byId, element, suggest } from "../../report/js/dom.js";
import { describe } from "../../report/js/drawing/cards.js";
import { bottleneck, candidates, designed, edited } from "../../report/js/drawing/scenes.js";
import { designOf, ends } from "../../report/js/network.js";
import { ROOT, drawingIn, getJson } from "../requests.js";

const MOST_LIMITS = 12;
const [list, input] = [byId("edits"), byId("arc-name")];
const baseJob = document.querySelector("[name=job][data-solved]")?.value;
const [drawing, solution] = await Promise.all([
  drawingIn(byId("network")),
  baseJob && byId("network") && getJson(`${ROOT}/jobs/${baseJob}/solution`).catch(() => null),
]);
const network = drawing?.network;
const design = network && solution?.objective != null ? designOf(network, solution) : null;
const why = solution?.infeasibility;
const scene = network && (design ? designed(network, design) : why ? bottleneck(network, why) : candidates(network));
// By "arc:id" or "site:id", since an arc and a node may have the same id.
const rows = new Map();
const left = history.state;
const ownFields = [...input.form.querySelectorAll("[name]:not(button, [type=hidden])")];

const field = (row, name) => row.querySelector(`[name$=${name}]`);
const counts = () => [...input.form.querySelectorAll(":is(#limits, #measures) [type=number]")];
const find = (part, id) => (part === "arc" ? network?.arc : network?.node)?.get(id);

function update() {
  const edits = new Map();
  for (const { row, item } of rows.values()) {
    const [change, capacity] = [field(row, "change").value, field(row, "capacity")];
    // Read-only while it is hidden, so that what was left in it cannot block the form.
    capacity.hidden = capacity.readOnly = change !== "capacity";
    edits.set(item, { change, capacity: capacity.value });
  }
  drawing?.show(edited(scene, edits));
  remember();
}

/** The browser's Back restores no field that a script added, and none at all once those have changed the form. */
function remember() {
  const edits = [...rows.values()].map(({ row, part, id }) => [part, id, field(row, "change").value, field(row, "capacity").value]);
  const own = ownFields.map(({ value, checked }) => ({ value, checked }));
  history.replaceState({ edits, own, counts: counts().map(({ value }) => value) }, "");
}

/** A generated id tells a reader nothing, so such an arc goes by its ends, unless another has the same. */
function nameOf(item) {
  if (!item.from || !/^a\d+$/.test(item.id)) return item.id;
  const joins = (arc, from, to) => arc.from === from && arc.to === to;
  const twins = network.arcs.filter((arc) => joins(arc, item.from, item.to) || (arc.undirected && joins(arc, item.to, item.from)));
  return twins.length > 1 ? item.id : `${item.from.id} → ${item.to.id}`;
}

function remove(part, id) {
  rows.get(`${part}:${id}`)?.row.remove();
  rows.delete(`${part}:${id}`);
  update();
}

/** Without a drawing there is no network to check the id against, and the server does. */
function add(part, id, change = "close", capacity = find(part, id)?.capacity ?? "") {
  const item = find(part, id);
  if (network && !item) return false;
  remove(part, id);
  const name = item ? nameOf(item) : id;
  const row = byId("edit").content.firstElementChild.cloneNode(true);
  row.querySelector("b").textContent = name;
  row.querySelector("small").textContent = part === "site" ? item?.kind || "Site" : item && name === id ? ends(item) : "";
  Object.assign(field(row, "arc"), { name: part, value: name });
  const named = (own) => (part === "site" ? `site_${own}` : own);
  Object.assign(field(row, "change"), { name: named("change"), value: change, ariaLabel: `Change to ${name}` });
  Object.assign(field(row, "capacity"), { name: named("capacity"), value: capacity, ariaLabel: `Capacity of ${name}` });
  field(row, "capacity").dataset.for = `${part === "site" ? "nodes" : "arcs"}.${id}`;
  Object.assign(row.querySelector("button"), { ariaLabel: `Leave ${name} as it is`, onclick: () => remove(part, id) });
  rows.set(`${part}:${id}`, { row: list.appendChild(row), item, part, id });
  update();
  return true;
}

/** Whether what was typed could be added. */
function addTyped() {
  const id = input.value.trim();
  const what = network?.sites.length ? "arc or site" : "arc";
  const fault = id ? `There is no such ${what}. Choose one from the list.` : `Type an ${what}, or click it on the drawing.`;
  const site = find("site", id) ?? network?.sites.find((each) => each.id.toLowerCase() === id.toLowerCase());
  if (id && (add("arc", id) || (site?.isSite && add("site", site.id)))) input.value = "";
  else input.setCustomValidity(fault);
  return input.reportValidity();
}

const BOUNDS = { limit: ["min_open", "max_open"], measure: ["min", "max"] };

/** Both ends of a limit or a measure are shown, since a sweep's point may have set either. */
function boundFields(part, limit) {
  const hidden = (name, value) => element("input", { type: "hidden", name, value: String(value) });
  const counted = BOUNDS[part].map((name, end) => {
    const [value, words] = [limit[name] ?? "", end ? "at most" : "at least"];
    const range = part === "limit" ? { min: 0 } : { step: "any" };
    const count = element("input", { type: "number", name, ...range, value, placeholder: "No limit", autocomplete: "off" });
    count.dataset.for = `${part}s.${limit.id}.${name}`;
    return element("label", { class: "field" }, [element("span", {}, `${limit.id}: ${words}`), count, hidden(`${name}_was`, value)]);
  });
  return [hidden(part, limit.id), ...counted];
}

input.disabled = false;
byId("add-arc").addEventListener("click", addTyped);
for (const type of ["input", "blur"]) input.addEventListener(type, () => input.setCustomValidity(""));
input.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  addTyped();
});
input.form.addEventListener("submit", (event) => {
  if (input.value.trim() && !addTyped()) event.preventDefault();
});
list.addEventListener("input", update);
input.form.addEventListener("input", remember);

if (drawing) {
  suggest(input, [...network.sites, ...network.arcs], (item) => (item.from ? ends(item) : item.kind || "Site"));
  for (const part of Object.keys(BOUNDS)) {
    const [fieldset, all] = [byId(`${part}s`), network[`${part}s`]];
    fieldset.hidden = !all.length;
    fieldset.lastElementChild.append(...all.slice(0, MOST_LIMITS).flatMap((each) => boundFields(part, each)));
  }
  drawing.describe = (item) => describe(item, design);
  drawing.onPick = (item) => {
    const part = item?.from ? "arc" : item?.isSite ? "site" : null;
    if (!part) return;
    if (rows.has(`${part}:${item.id}`)) remove(part, item.id);
    else add(part, item.id, item.status === "closed" ? "force" : "close");
  };
}

if (left) {
  ownFields.forEach((each, at) => Object.assign(each, left.own?.[at]));
  // What is filled in must be seen.
  for (const section of document.querySelectorAll(".additions details")) section.open = Boolean(section.querySelector("[name]").value);
  for (const edit of left.edits) add(...edit);
  counts().forEach((count, at) => (count.value = left.counts[at] ?? count.value));
} else {
  const asked = new URLSearchParams(location.search);
  for (const change of ["close", "force", "capacity", "fail"]) {
    asked.getAll(change).forEach((id) => add("arc", id, change));
    asked.getAll(`${change}_site`).forEach((id) => add("site", id, change));
  }
  for (const { arc, amount } of (asked.has("mend") && why?.added_capacity) || []) {
    const capacity = find("arc", arc)?.capacity;
    if (capacity != null) add("arc", arc, "capacity", capacity + amount);
  }
}
update();
