// Gathers dropped files, and has the server read them again whenever a file or a choice changes.
import { byId, element, toast } from "../../report/js/dom.js";
import { amount, total } from "../../report/js/figures.js";
import { send } from "../forms.js";
import * as corrections from "../mappings.js";

const form = byId("upload");
const zone = form.querySelector(".dropzone");
const answer = form.querySelector("[data-answer]");
// Larger files are not kept for the browser's Back, which would copy them at every correction.
const MOST_KEPT_BYTES = 8e6;
const files = new Map(corrections.restoreAfterBack().map((file) => [file.name, file]));

const sizeOf = ({ size }) => (size < 1e6 ? `${amount(Math.ceil(size / 1e3))} kB` : `${(size / 1e6).toFixed(1)} MB`);

const refuse = (reason) => toast([element("p", { class: "notice error" }, reason)]);

async function add(chosen) {
  const limit = { size: Number(byId("files").dataset.mostBytes) };
  for (const file of chosen) {
    // The server would close the connection mid-upload, and the browser would not hear why.
    if (total([...new Map(files).set(file.name, file).values()], ({ size }) => size) > limit.size) {
      refuse(`With ${file.name}, the upload would be over this server’s limit of ${sizeOf(limit)}. Try it zipped.`);
      continue;
    }
    try {
      // A copy, because a browser refuses to send a file that was saved again after it was chosen.
      files.set(file.name, { name: file.name, size: file.size, content: await file.arrayBuffer() });
    } catch {
      refuse(`${file.name} could not be read. For a folder, drop the files in it.`);
    }
  }
  changed();
}

function entry(file) {
  const onclick = () => {
    files.delete(file.name);
    changed();
    byId("files").focus({ preventScroll: true });
  };
  const attributes = {
    type: "button",
    class: "button quiet square small",
    "aria-label": `Remove ${file.name}`,
    onclick,
  };
  const size = element("span", { class: "hint" }, sizeOf(file));
  return element("li", {}, element("b", {}, file.name), size, element("button", attributes, "×"));
}

function changed() {
  corrections.filesChanged();
  read();
}

function read() {
  show();
  if (files.size) send(form);
  else answer.replaceChildren();
}

function show() {
  byId("chosen").replaceChildren(...[...files.values()].map(entry));
  byId("reading").hidden = !files.size;
  byId("kept").hidden = files.size > 0 || !corrections.hasCorrections();
  const kept = [...files.values()];
  corrections.keepForBack(total(kept, ({ size }) => size) > MOST_KEPT_BYTES ? [] : kept);
}

/** After each answer, which is a report or else says why there is none. */
function answered() {
  byId("retry").hidden = Boolean(byId("report"));
  if (!byId("report")) return;
  corrections.adopt();
  for (const name of JSON.parse(byId("report").dataset.absorbed)) files.delete(name);
  for (const control of form.querySelectorAll("[data-option]")) {
    const { option, key } = control.dataset;
    // The server has chosen for a table or a column, whose entry may be spelt in many ways.
    if (option === "tables" || option === "columns" || control.closest(".questions")) continue;
    const value = String(corrections.get(option, key) ?? "");
    if (control.options && ![...control.options].some((each) => each.value === value)) control.add(new Option(value));
    control.value = value;
  }
  show();
}

function correct({ dataset: { option, key }, value }) {
  if (option === "tables") {
    // The table's new role has other fields.
    const columns = Object.keys(corrections.get("columns") ?? {}).filter((name) => name.startsWith(`${key}.`));
    for (const name of columns) corrections.set("columns", name, undefined);
  }
  corrections.set(option, key, value.trim() || undefined);
}

function addCorrection() {
  const { new_option, new_key, new_value } = form.elements;
  if (new_key?.value.trim()) corrections.set(new_option.value, new_key.value.trim(), new_value.value.trim());
}

form.addEventListener("formdata", ({ formData }) => {
  formData.set("corrections", JSON.stringify(corrections.current()));
  for (const { name, content } of files.values()) formData.append("file", new File([content], name));
});

form.addEventListener("change", ({ target }) => {
  if (target.type === "file") return void add([...target.files]).then(() => (target.value = ""));
  if (target.matches("[data-option]")) correct(target);
  else if (target.matches("[data-answers]")) corrections.merge(JSON.parse(target.value));
  else return;
  read();
});

// Enter in a correction applies it, and must not press Continue.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input[data-option], #more input")) return;
  event.preventDefault();
  if (event.target.dataset.option) correct(event.target);
  else addCorrection();
  read();
});

form.addEventListener("click", (event) => {
  const { id, dataset } = event.target;
  if (id === "save-mapping") return corrections.saveMapping();
  if (dataset.merge) corrections.merge(JSON.parse(dataset.merge));
  else if (dataset.remove) corrections.set(dataset.remove, dataset.key, undefined);
  else if (id === "reuse-mapping") corrections.replace(corrections.earlier() ?? corrections.current());
  else if (id === "clear") corrections.replace({ mapping: {}, layout: {} });
  else if (id === "correct") addCorrection();
  else return;
  read();
});

form.addEventListener("submit", corrections.remember);
new MutationObserver(answered).observe(answer, { childList: true });
if (files.size) read();
else show();

// A drop anywhere counts, since a near miss would have the browser leave the page for the file.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("ready");
});
document.addEventListener("dragleave", () => zone.classList.remove("ready"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  zone.classList.remove("ready");
  add([...event.dataTransfer.files]);
});
