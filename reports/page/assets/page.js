"use strict";
// The page is complete without this script. It adds sorting, filtering and arrow keys, and opens what a link names.

const byName = new Intl.Collator(undefined, { numeric: true });

function sortBy(table, header) {
  const first = header.dataset.sort === "down" ? "descending" : "ascending";
  const opposite = first === "ascending" ? "descending" : "ascending";
  const order = header.getAttribute("aria-sort") === first ? opposite : first;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", order);

  const sign = order === "ascending" ? 1 : -1;
  const rows = [...table.tBodies[0].rows].sort((one, other) => {
    const [a, b] = [one.cells[header.cellIndex], other.cells[header.cellIndex]];
    if (header.dataset.sort === "text") return sign * byName.compare(a.textContent, b.textContent);
    const [x, y] = [a.dataset.value, b.dataset.value];
    return x === "" || y === "" ? (x === "") - (y === "") : sign * (x - y); // blanks go last either way
  });
  table.tBodies[0].append(...rows);
}

function makeSortable(table) {
  for (const header of table.querySelectorAll("th[data-sort]")) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    button.addEventListener("click", () => sortBy(table, header));
    header.append(button);
  }
}

function makeFilterable(table, filters) {
  const wanted = (name) => filters.querySelector(`[name=${name}]`)?.value.trim().toLowerCase() ?? "";
  const matches = (element, name) => element.textContent.toLowerCase().includes(wanted(name));
  filters.addEventListener("input", () => {
    const rows = [...table.tBodies[0].rows];
    for (const row of rows) {
      row.hidden = !matches(row.querySelector("a"), "row") || !["", row.dataset.verdict].includes(wanted("verdict"));
    }
    for (const header of table.querySelectorAll("th[data-column]")) {
      const hidden = !matches(header, "column");
      for (const row of table.rows) row.cells[header.cellIndex].hidden = hidden;
    }
    const shown = rows.filter((row) => !row.hidden).length;
    filters.querySelector("output").value = shown < rows.length ? `${shown} of ${rows.length} shown` : "";
  });
  filters.hidden = false;
}

// Hundreds of cells would be hundreds of tab stops, so Tab visits each row's name and the arrows move from there.
function addArrowKeys(table) {
  for (const link of table.querySelectorAll("td a")) link.tabIndex = -1;
  table.tBodies[0].addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
    const start = event.target.closest("td, th");
    if (!step || !start || event.altKey || event.metaKey || event.ctrlKey) return;
    let [row, column] = [start.parentElement.rowIndex, start.cellIndex];
    for (let cell; (cell = table.rows[(row += step[0])]?.cells[(column += step[1])]); ) {
      const link = cell.querySelector("a");
      if (link?.offsetParent) {
        event.preventDefault();
        return link.focus();
      }
    }
  });
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target?.closest("details");
  if (fold && !fold.open) {
    fold.open = true;
    target.scrollIntoView();
  }
}

for (const explorer of document.querySelectorAll(".explorer")) {
  const table = explorer.querySelector("table");
  makeSortable(table);
  makeFilterable(table, explorer.querySelector(".filters"));
  if (table.matches(".matrix")) addArrowKeys(table);
}
for (const hint of document.querySelectorAll(".with-script")) hint.hidden = false;
document.addEventListener("click", (event) => reveal(event.target.closest("a[href^='#']")?.hash ?? ""));
window.addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
