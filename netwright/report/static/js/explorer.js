// Ties a design's drawing and tables together: choosing in one shows in the other.
import { designTables } from "./design-tables.js";
import { byId, folded, suggest } from "./dom.js";
import { describe, describeService, flowFacts } from "./drawing/cards.js";
import { around, bottleneck, candidates, designed, marked, traced } from "./drawing/scenes.js";
import { designOf, endsOf, enter, journey, partFor, serviceOf } from "./network.js";
import { rowsOf, Tables } from "./tables.js";

export class Explorer {
  #whole = null;
  #design = null;
  #why = null;
  #picked = null;
  #demand = null;
  #rows = {};
  #load = null;

  /**
   * `actions(item, isOpen, why)` gives the links under a chosen arc's or site's card, and `longTables()` promises the
   * tables that a large answer leaves out.
   */
  constructor(drawing, actions, longTables) {
    const { network } = drawing;
    Object.assign(this, { drawing, actions, longTables, network, finder: byId("traced"), product: byId("product") });
    this.tables = new Tables(byId("tables"));
    drawing.describe = (item) => describe(item, this.#design);
    drawing.onPick = (item) => this.#choose(item, item && this.#demand);
    this.findable = [...network.nodes, ...network.commodities];
    suggest(this.finder, this.findable, (item) => (item.destination ? journey(item) : item.kind || "Place"));
    this.finder.addEventListener("input", () => this.#find(false));
    this.finder.addEventListener("keydown", ({ key }) => key === "Enter" && this.#find(true));
    this.product.append(...network.products.map((name) => new Option(name, name)));
    this.product.addEventListener("change", () => this.#choose(this.#picked, null));
    // The tables come inside the answer, which a running job's page replaces as the design improves.
    new MutationObserver(() => this.#showTables()).observe(byId("answer").parentNode, { childList: true });
    this.#showTables();
  }

  /** `solution` is null before there is one. */
  show(solution) {
    enter(this.network, solution?.plan);
    this.#why = solution?.infeasibility;
    this.#whole = solution?.objective != null ? designOf(this.network, solution) : null;
    this.product.hidden = !this.#whole || this.network.products.length < 2;
    this.#draw();
  }

  #showTables(more = null) {
    const { node, arc, traceable } = this.network;
    const actions = {
      showNode: (id) => this.#reveal(node.get(id), null),
      showArc: (id) => this.#reveal(arc.get(id), null),
      trace: (id) => this.#reveal(null, traceable.get(id)),
    };
    const given = JSON.parse(byId("result-tables")?.textContent ?? "{}");
    this.#rows = Object.fromEntries(Object.entries({ ...given, ...more }).map(([name, table]) => [name, rowsOf(table)]));
    this.#load = given.open_arcs && !this.#rows.cost_to_serve && (async () => this.#showTables(await this.longTables()));
    this.tables.show(designTables(this.#rows, { ...actions, load: this.#load, plan: byId("plan-headline")?.dataset.name }));
    // A card takes its costs from the tables.
    if (this.#picked || this.#demand) this.#draw();
  }

  /** While typing, only a whole name is taken. Enter also takes a part of one, and completes it. */
  #find(isFinal) {
    const text = this.finder.value;
    const typed = folded(text.trim());
    const named = (test) => typed && this.findable.find((item) => test(folded(item.id)));
    const exact = this.network.traceable.get(text) ?? this.network.node.get(text);
    const found = exact || named((name) => name === typed) || (isFinal && named((name) => name.includes(typed)));
    const demand = found && this.network.traceable.get(found.id) === found ? found : null;
    if (found) this.#reveal(found.destination ? null : found, demand);
    else this.#choose(null, null);
    this.finder.value = isFinal && found ? found.id : text;
    this.finder.setCustomValidity(isFinal && typed && !found ? "No place or demand has this name." : "");
    if (isFinal) this.finder.reportValidity();
  }

  #reveal(item, demand) {
    this.#choose(item, demand);
    const routes = demand && this.#whole ? serviceOf(this.#whole, demand).routes : [];
    const places = item?.from ? [item.from, item.to] : demand?.destination ? endsOf(this.network, demand, routes) : null;
    this.drawing.reveal(places ?? this.network.nodes);
  }

  #choose(item, demand) {
    [this.#picked, this.#demand] = [item, demand];
    this.finder.value = demand?.id ?? "";
    // A demand is traced in full, so no other product may seem to be the one shown.
    if (demand) this.product.value = "";
    this.#draw();
  }

  #draw() {
    const [{ network, drawing }, whole, picked] = [this, this.#whole, this.#picked];
    const design = (this.#design = whole && this.product.value ? partFor(network, whole, this.product.value) : whole);
    const demand = whole && this.#demand;
    const service = demand && serviceOf(whole, demand);
    const node = picked && !picked.from ? picked : null;
    if (demand) drawing.show(traced(network, whole, demand, service.routes));
    else if (design) drawing.show(node ? around(designed(network, design), node) : designed(network, design));
    else drawing.show(marked(this.#why ? bottleneck(network, this.#why) : candidates(network), node));
    if (this.#load && (demand || node?.receives || node?.supply < 0)) this.#load().catch(() => null);
    if (!picked) return drawing.inspect(null, demand && describeService(demand, service, this.#rows, whole));
    const flows = design && node ? flowFacts(design, node, this.#rows) : [];
    const isOpen = Boolean(whole?.open.has(picked) || whole?.sites.has(picked));
    const actions = picked.from || picked.isSite ? this.actions(picked, isOpen, this.#why) : [];
    drawing.inspect(picked, [...describe(picked, design, flows), ...actions]);
  }
}
