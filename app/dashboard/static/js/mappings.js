// The corrections made to an upload. They live here and not in the controls, so that no answer of the server loses any.
import { byId } from "../report/js/dom.js";

const workspace = byId("files").dataset.workspace;
const report = () => byId("report")?.dataset;
const keyOf = (signature) => `netwright-corrections-${workspace}-${signature}`;

let corrections = { mapping: {}, layout: {} };
// The same, but fit for other files: with no leave to drop whatever is not understood.
let lasting = null;
// How these files have looked. A correction may change that, and next month's start uncorrected.
const signatures = new Set();

export const current = () => corrections;
export const hasCorrections = () => Object.keys(corrections.mapping).length > 0;

export function replace(others) {
  corrections = others;
  lasting = null;
}

/** Adds a piece of mapping. An entry that is `undefined` is removed. */
export function merge(piece) {
  const mapping = { ...corrections.mapping };
  for (const [option, given] of Object.entries(piece)) {
    mapping[option] = typeof given === "object" ? { ...mapping[option], ...given } : given;
  }
  replace(JSON.parse(JSON.stringify({ ...corrections, mapping })));
}

export function set(option, key, value) {
  merge({ [option]: key === undefined ? value : { [key]: value } });
}

export function get(option, key) {
  const part = corrections.mapping[option];
  if (key === undefined) return part;
  return part && Object.hasOwn(part, key) ? part[key] : undefined;
}

export function filesChanged() {
  replace(lasting ?? corrections);
  set("leave_out_rest", undefined, undefined);
  signatures.clear();
}

/** Takes over the corrections as the server's report has them, under the tables' present names. */
export function adopt() {
  corrections = JSON.parse(report().corrections);
  lasting = JSON.parse(report().lasting);
  if (report().signature) signatures.add(report().signature);
  byId("earlier").hidden = hasCorrections() || !earlier();
}

export function earlier() {
  try {
    return JSON.parse(localStorage.getItem(keyOf(report().signature)));
  } catch {
    return null; // the browser may keep nothing
  }
}

export function remember() {
  if (!lasting || !Object.keys(lasting.mapping).length) return;
  try {
    for (const signature of signatures) localStorage.setItem(keyOf(signature), JSON.stringify(lasting));
  } catch {
    // Then they are only not offered next time.
  }
}

/** Keeps the corrections with this entry of the browser's history, and the files too where it has room. */
export function keepForBack(files) {
  for (const kept of [files, []]) {
    try {
      return history.replaceState({ workspace, corrections, files: kept }, "");
    } catch {
      // Each browser has its own limit.
    }
  }
}

/** Takes up what was kept, and returns the files. */
export function restoreAfterBack() {
  if (history.state?.workspace !== workspace) return [];
  replace(history.state.corrections);
  return history.state.files;
}

export function saveMapping() {
  const href = URL.createObjectURL(new Blob([report().mapping], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: "mapping.json" }).click();
  URL.revokeObjectURL(href);
}
