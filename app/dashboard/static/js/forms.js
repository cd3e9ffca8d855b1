// Sends forms without leaving the page, so that a refusal loses nothing that was typed.
import { byId, element, toast } from "../report/js/dom.js";
import { refresh, stopRefreshing } from "./live.js";
import { parse, request } from "./requests.js";

const DOUBLE_CLICK = { milliseconds: 1000, pixels: 8 };
const latestSent = new WeakMap();
let sendingClick = null;

/** Stop may have made way for Retry by the second half of a double click, which must then do nothing. */
export function ignoreDoubleClick(event) {
  const { target, clientX: x, clientY: y, timeStamp: time, detail: clicks } = event;
  const form = target.closest("button")?.form;
  const action = form?.method === "post" && form.getAttribute("action");
  const first = sendingClick;
  // A slow hand makes two single clicks of it.
  const isNear = first && time - first.time < DOUBLE_CLICK.milliseconds && Math.hypot(x - first.x, y - first.y) < DOUBLE_CLICK.pixels;
  const isSecond = first && (clicks > 1 || isNear);
  if (isSecond && action !== first.action && !target.closest("dialog")) event.preventDefault();
  else if (action && clicks) sendingClick = { action, x, y, time };
}

export async function submit(event) {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const body = new FormData(form, event.submitter);
  if (!form.dataset.question || (await confirmed(form.dataset))) await send(form, body);
}

/** The answer is an address to go to, or HTML for the form's `data-answer`. */
export async function send(form, body = new FormData(form)) {
  latestSent.set(form, body);
  form.setAttribute("aria-busy", "true");
  stopRefreshing();
  const { address, content } = await answerTo(form.getAttribute("action"), body);
  if (latestSent.get(form) !== body) return;
  const stays = !address || (address === location.pathname + location.search && document.querySelector("[data-live]"));
  if (!stays) return location.assign(address);
  stopRefreshing(false);
  if (content) show(form, content);
  else await refresh();
  form.removeAttribute("aria-busy");
}

async function answerTo(action, body) {
  const failure = (message) => ({ content: [element("p", { class: "notice error" }, message)] });
  try {
    const response = await request(action, { method: "POST", body });
    const type = response.headers.get("Content-Type") ?? "";
    if (type.startsWith("text/html")) return { content: [...(await parse(response)).body.children] };
    const answer = await response.json();
    return response.ok ? { address: answer.location } : failure(answer.detail);
  } catch {
    return failure("The server could not be reached. Try again in a moment.");
  }
}

function show(form, content) {
  const place = form.querySelector("[data-answer]");
  if (!place) return toast(content);
  const focused = place.contains(document.activeElement) && document.activeElement.id;
  place.replaceChildren(...content);
  for (const field of form.querySelectorAll("[aria-invalid]")) field.ariaInvalid = null;
  for (const fault of place.querySelectorAll("[data-path]")) pointAtField(form, fault);
  const again = focused && byId(focused);
  if (again) {
    again.closest("details")?.setAttribute("open", "");
    again.focus();
  } else {
    place.firstElementChild?.scrollIntoView({ block: "nearest" });
  }
}

/** A fault has a path in the request. It gets the label of the field with that `name`, or with its start in `data-for`. */
function pointAtField(form, fault) {
  const [{ path }, heading] = [fault.dataset, fault.querySelector("b")];
  const owns = ({ name, dataset }) => name === path || (dataset.for && `${path}.`.replace("[", ".").startsWith(`${dataset.for}.`));
  const field = [...form.querySelectorAll("[data-for]"), ...form.elements].find((each) => owns(each) && !each.matches(":disabled"));
  // The message names such an arc or demand by its places.
  if (!field && /^\w+\.[ak]\d+\./.test(path)) heading?.remove();
  if (!field || !heading) return;
  field.ariaInvalid = "true";
  field.closest("details")?.setAttribute("open", "");
  const label = field.closest("label")?.querySelector("span") ?? field.querySelector("legend, summary");
  heading.textContent = `${label?.textContent.trim() ?? field.ariaLabel ?? heading.textContent.slice(0, -1)}:`;
}

function confirmed({ question, detail }) {
  const dialog = byId("confirm");
  byId("confirm-question").textContent = question;
  byId("confirm-detail").textContent = detail;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

/** The browser's Back restores a page as it was left: in the middle of sending. */
export function restore() {
  stopRefreshing(false);
  for (const form of document.querySelectorAll("form[aria-busy]")) form.removeAttribute("aria-busy");
}
