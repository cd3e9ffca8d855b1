// Tabs of sortable tables. Only one page of rows is ever in the document, however many there are.
//
// A table is { title, rows, columns, sortBy, printed }, and a column { title, field, show(value, row), kind }.
// The kind is "number", "long" or none. `printed` is true for a table that goes on paper, or a test for its rows.
// Its `note` goes on paper too. A table whose rows are yet to come has `load`, which is called when its tab is opened.
import { element, folded } from "./dom.js";
import { amount } from "./figures.js";

const PAGE_ROWS = 12;
const MOST_PRINTED_ROWS = 5000;
const collator = new Intl.Collator(undefined, { numeric: true });

export class Tables {
  #tables = [];
  #views = new Map();
  #title = null;

  constructor(card) {
    this.card = card;
    this.tabs = element("div", { role: "tablist", onkeydown: (event) => this.#arrow(event) });
    const oninput = () => this.#change({ page: 0 });
    this.search = element("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the rows", oninput });
    this.panel = element("div", { class: "scroller", role: "tabpanel", tabindex: 0 });
    this.count = element("span", { class: "hint", role: "status" });
    const turn = (label, step) =>
      element(
        "button",
        { class: "button small", onclick: () => this.#change({ page: this.#view.page + step }) },
        label,
      );
    [this.previous, this.next] = [turn("Previous", -1), turn("Next", 1)];
    const pager = element("div", { class: "pager" }, this.count, this.previous, this.next);
    card.append(element("header", {}, this.tabs, this.search), this.panel, pager);
    this.paper = element("div", { class: "printed" });
    card.after(this.paper);
    addEventListener("beforeprint", () => this.#print());
    matchMedia("print").addEventListener("change", (print) => print.matches && this.#print());
  }

  /** The tab, the order and the page stay as the user left them. Empty tables and columns are left out. */
  show(tables) {
    this.#tables = tables.filter((table) => table.rows.length || table.load).map(withoutEmptyColumns);
    this.card.hidden = !this.#tables.length;
    if (this.card.hidden) return;
    if (!this.#table) this.#title = this.#tables[0].title;
    this.#render();
    this.#fill();
  }

  get #table() {
    return this.#tables.find((table) => table.title === this.#title);
  }

  get #view() {
    if (!this.#views.has(this.#title)) {
      this.#views.set(this.#title, { page: 0, ...firstOrder(this.#table) });
    }
    return this.#views.get(this.#title);
  }

  #change(changes) {
    Object.assign(this.#view, changes);
    this.#render();
  }

  #open(title) {
    this.#title = title;
    this.#render();
    this.tabs.querySelector("[aria-selected=true]").focus();
    this.#fill();
  }

  #fill() {
    const { load } = this.#table;
    if (!load) return;
    this.count.textContent = "Loading…";
    load().catch(() => (this.count.textContent = "This table could not be loaded. Open its tab again to try once more."));
  }

  #arrow(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) this.#open(this.#tables.at((this.#tables.indexOf(this.#table) + step) % this.#tables.length).title);
  }

  #rows() {
    const { columns, rows } = this.#table;
    const typed = folded(this.search.value.trim());
    const searched = columns.filter((column) => column.kind !== "number");
    const matches = (row) => searched.some(({ field }) => folded(row[field] ?? "").includes(typed));
    return sorted(typed ? rows.filter(matches) : rows, columns, this.#view);
  }

  /** Whole, whatever tab, page or filter is on the screen. */
  #print() {
    const sheets = this.#tables.filter((table) => table.printed).map((table) => {
      const rows = table.printed === true ? table.rows : table.rows.filter(table.printed);
      const { title, columns } = withoutEmptyColumns({ ...table, rows });
      const shown = sorted(rows, columns, firstOrder(table)).slice(0, MOST_PRINTED_ROWS);
      const notes = [
        table.note,
        rows.length < table.rows.length && "Besides the lanes that only deliver.",
        shown.length < rows.length && `The first ${amount(shown.length)} of ${amount(rows.length)}; the workbook has them all.`,
      ];
      const header = element("header", {}, element("h2", {}, title), element("p", { class: "hint" }, notes.filter(Boolean).join(" ")));
      const headings = columns.map((column) => element("th", { class: column.kind }, column.title));
      return rows.length ? element("section", { class: "card" }, header, grid(headings, columns, shown)) : "";
    });
    this.paper.replaceChildren(...sheets);
  }

  #render() {
    const [view, rows, { columns }] = [this.#view, this.#rows(), this.#table];
    const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
    view.page = Math.min(view.page, pages - 1);
    const [first, last] = [view.page * PAGE_ROWS, Math.min(rows.length, (view.page + 1) * PAGE_ROWS)];
    const headings = columns.map((column) => this.#heading(column));

    const buttons = () => [...this.card.querySelectorAll("button")];
    const focused = buttons().indexOf(document.activeElement);
    this.tabs.replaceChildren(...this.#tables.map((table) => this.#tab(table)));
    this.panel.replaceChildren(grid(headings, columns, rows.slice(first, last)));
    if (!this.card.contains(document.activeElement)) buttons()[focused]?.focus({ preventScroll: true });

    this.panel.ariaLabel = this.#title;
    this.count.textContent = last ? `${amount(first + 1)}–${amount(last)} of ${amount(rows.length)}` : "No rows match";
    [this.previous.disabled, this.next.disabled] = [view.page === 0, view.page === pages - 1];
    this.previous.hidden = this.next.hidden = pages === 1;
  }

  #tab({ title, rows }) {
    const chosen = title === this.#title;
    const attributes = { role: "tab", "aria-selected": String(chosen), tabindex: chosen ? 0 : -1 };
    const count = rows.length ? element("small", {}, amount(rows.length)) : null;
    return element("button", { ...attributes, onclick: () => this.#open(title) }, title, count);
  }

  #heading({ title, kind }) {
    const { sortBy, descending } = this.#view;
    const order = sortBy === title && (descending ? "descending" : "ascending");
    const onclick = () => this.#change({ sortBy: title, descending: order ? !descending : kind === "number", page: 0 });
    return element("th", { class: kind, "aria-sort": order }, element("button", { class: "sort", onclick }, title));
  }
}

function withoutEmptyColumns(table) {
  // A kind of cost that nothing has says as little as a blank.
  const isFilled = ({ field }) => table.rows.some((row) => row[field] || (row[field] === 0 && !field.endsWith("_cost")));
  return table.load ? table : { ...table, columns: table.columns.filter(isFilled) };
}

/** Figures start with the largest, and names with A. */
const firstOrder = ({ columns, sortBy }) => ({
  sortBy,
  descending: columns.some(({ title, kind }) => title === sortBy && kind === "number"),
});

/** What has no value comes last, either way round. */
export function compareBy(isNumber, descending) {
  const [compare, sign] = [isNumber ? (a, b) => a - b : collator.compare, descending ? -1 : 1];
  return (a, b) => (a == null || b == null ? (a == null) - (b == null) : sign * compare(a, b));
}

function sorted(rows, columns, { sortBy, descending }) {
  const by = columns.find((column) => column.title === sortBy);
  const compare = compareBy(by?.kind === "number", descending);
  return by ? rows.toSorted((one, other) => compare(one[by.field], other[by.field])) : rows;
}

function grid(headings, columns, rows) {
  const cells = (row) => columns.map(({ field, show, kind }) => element("td", { class: kind }, show(row[field], row)));
  const body = element("tbody", {}, rows.map((row) => element("tr", {}, cells(row))));
  return element("table", {}, element("thead", {}, element("tr", {}, headings)), body);
}

/** From a table as columns by name. */
export function rowsOf(columns, defaults) {
  const fields = Object.keys(columns);
  return columns[fields[0]].map((_, index) => {
    const row = { ...defaults };
    for (const field of fields) row[field] = columns[field][index];
    return row;
  });
}

export const texts = (title, field, show = (text) => text) => ({ title, field, show });
export const numbers = (title, field, show = amount) => ({ title, field, show, kind: "number" });

/** A column of names, each of which shows its row on the drawing. */
export const links = (title, field, choose) =>
  texts(title, field, (name, row) => element("button", { class: "link", onclick: () => choose(row) }, name));
