// Sorts, filters and pages the results. Cells are only ever set as text.
"use strict";
const PAGE = 50, SOLVER = 3, VERDICT = 7;
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("rows").textContent);
const headers = [...byId("results").tHead.rows[0].cells];
let shown = PAGE;

function matches(row, words) {
  const text = words.length ? row.join(" ").toLowerCase() : "";
  const agrees = (id, column) => !byId(id).value || row[column] === byId(id).value;
  return agrees("solver", SOLVER) && agrees("verdict", VERDICT) && words.every((word) => text.includes(word));
}

function render() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = rows.filter((row) => matches(row, words));
  const body = byId("results").tBodies[0];
  body.replaceChildren();
  for (const row of found.slice(0, shown)) {
    const line = body.insertRow();
    row.forEach((value, column) => {
      const cell = line.insertCell();
      cell.textContent = cell.title = value ?? "";
      cell.className = column > SOLVER && ["wrong", "invalid", "crash"].includes(value) ? "bad" : headers[column].className;
    });
  }
  byId("count").textContent = `${found.length} of ${rows.length} rows`;
  byId("more").hidden = found.length <= shown;
}

function sortBy(column) {
  const sign = headers[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  headers[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a ?? "", b ?? ""));
  rows.sort((a, b) => sign * compare(a[column], b[column]));
  render();
}

for (const [id, column] of [["solver", SOLVER], ["verdict", VERDICT]]) {
  for (const value of [...new Set(rows.map((row) => row[column]))].sort()) byId(id).add(new Option(value, value));
}
for (const id of ["filter", "solver", "verdict"]) byId(id).addEventListener("input", () => { shown = PAGE; render(); });
headers.forEach((header, column) => header.addEventListener("click", () => sortBy(column)));
byId("more").addEventListener("click", () => { shown *= 3; render(); });
render();
