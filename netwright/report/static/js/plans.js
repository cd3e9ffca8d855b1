// Choosing the case and the period that a page shows. templates/shared/overview.html has the controls.
import { byId } from "./dom.js";

const keyOf = (plan) => JSON.stringify([plan.case ?? null, plan.period ?? null]);

function shownPlan() {
  const { part, name, ...plan } = byId("plan-headline").dataset;
  return plan;
}

export class Plans {
  #pages = new Map();
  #loading = new Map();

  /** `show` draws a plan's solution. `load` promises the pages of a case, as netwright/report/plans.py makes them. */
  constructor(show, load) {
    Object.assign(this, { show, load, chosen: {} });
    document.addEventListener("change", ({ target }) => target.id === "case" && this.choose({ case: target.value }));
    document.addEventListener("click", async ({ target }) => {
      const button = target.closest("[data-choose]");
      if (!button) return;
      await this.choose({ [button.dataset.choose]: button.value });
      if (!button.closest("#plan")) byId("plan").scrollIntoView({ behavior: "smooth" });
    });
  }

  /** After the page has been given a new design: draws the plan that came with it. Returns whether there is one. */
  restart() {
    [this.#pages, this.#loading] = [new Map(), new Map()];
    if (!byId("plan")) return false;
    this.#draw();
    this.#mark(shownPlan());
    return true;
  }

  /** Ahead of need, so that a change of period is at once. */
  fetch(name = this.chosen.case) {
    const [pages, loading] = [this.#pages, this.#loading];
    if (!loading.has(name)) {
      const keep = (found) => found.forEach((page) => pages.set(keyOf(page), page));
      loading.set(name, this.load(name).then(keep, () => loading.delete(name)));
    }
    return loading.get(name);
  }

  async choose(change) {
    const wanted = (this.chosen = { ...this.chosen, ...change });
    if (!this.#pages.has(keyOf(wanted))) {
      this.#mark(wanted);
      byId("plan").ariaBusy = "true";
      await this.fetch(wanted.case);
      if (wanted !== this.chosen) return;
    }
    const page = this.#pages.get(keyOf(wanted));
    byId("plan").ariaBusy = null;
    byId("plan-fault").hidden = Boolean(page);
    if (page) {
      const parts = new DOMParser().parseFromString(page.html, "text/html").querySelectorAll("body > [data-part]");
      for (const part of parts) byId(part.id).replaceWith(part);
      this.#draw();
    }
    // After a failure the controls go back to what is still shown.
    this.#mark(shownPlan());
  }

  #draw() {
    this.show(JSON.parse(byId("plan-flows").textContent));
  }

  #mark(plan) {
    this.chosen = plan;
    if (byId("case")) byId("case").value = plan.case;
    for (const button of document.querySelectorAll("[data-choose]")) {
      button.ariaPressed = String(button.value === plan[button.dataset.choose]);
    }
  }
}
