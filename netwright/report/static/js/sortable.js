// Sorts the tables that the server writes, marked `data-sortable`, by the heading that is clicked.
import { compareBy } from "./tables.js";

// By the table's place in the page, since a live page writes its rows and headings afresh.
const orders = new Map();
const tables = () => [...document.querySelectorAll("[data-sortable]")];

function valueIn(cell, isNumber) {
  // A cell that spans the figures holds a reason in their place.
  if (cell?.colSpan !== 1) return null;
  const text = cell.textContent.trim();
  const number = parseFloat(text.replace("−", "-").replace(/[,<]/g, ""));
  return isNumber ? (Number.isNaN(number) ? null : number) : text;
}

function sort() {
  for (const [place, { column, descending }] of orders) {
    const [headings, body] = [tables()[place].tHead.rows[0].cells, tables()[place].tBodies[0]];
    for (const heading of headings) heading.removeAttribute("aria-sort");
    headings[column].ariaSort = descending ? "descending" : "ascending";
    const isNumber = headings[column].matches(".number");
    const compare = compareBy(isNumber, descending);
    body.append(...[...body.rows].sort((one, other) => compare(...[one, other].map((row) => valueIn(row.cells[column], isNumber)))));
  }
}

document.addEventListener("click", ({ target }) => {
  const heading = target.closest("[data-sortable] thead th");
  if (!heading) return;
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : heading.matches(".number");
  orders.set(tables().indexOf(heading.closest("table")), { column: heading.cellIndex, descending });
  sort();
});
document.addEventListener("refreshed", sort);
