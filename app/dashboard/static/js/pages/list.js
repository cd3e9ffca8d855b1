// A live list of jobs: its filters, and ticking two to compare.
import { element, toast } from "../../report/js/dom.js";
import { keepCurrent, refresh } from "../live.js";
import { ROOT } from "../requests.js";

keepCurrent(() => (document.querySelector(".badge.running, .badge.queued") ? 1000 : 4000));

const ticked = () => [...document.querySelectorAll("[form=compare]:checked")];

document.addEventListener("input", ({ target }) => {
  if (target.form?.matches("[data-filters]")) {
    const query = new URLSearchParams([...new FormData(target.form)].filter(([, value]) => value));
    history.replaceState(null, "", query.size ? `?${query}` : location.pathname);
    refresh();
  } else if (ticked().length > 2) {
    ticked().find((box) => box !== target).checked = false;
  }
});

document.addEventListener("submit", (event) => {
  if (event.target.id !== "compare") return;
  event.preventDefault();
  // Ids sort by time, and the earlier job is the one compared against.
  const ids = ticked()
    .map((box) => box.value)
    .sort();
  if (ids.length === 2) return location.assign(`${ROOT}/compare?job=${ids[0]}&job=${ids[1]}`);
  toast([element("p", { class: "notice" }, "Tick two jobs in the list to compare them.")]);
});
