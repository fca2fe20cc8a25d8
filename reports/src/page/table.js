// The table of queries. Only one page of rows is in the document, so a large run opens as fast as a small one.

const PAGE_ROWS = 25;

/** The choices of which queries to list. */
const VIEWS = {
  all: { name: "All", holds: () => true },
  differ: { name: "Where they differ", holds: solversDiffer },
  faults: { name: "Faults", holds: (query) => hasOutcome(query, (outcome) => outcome.isFault) },
  unjudged: { name: "Not judged", holds: (query) => hasOutcome(query, (outcome) => outcome.doubt) },
  errors: { name: "Errors", holds: (query) => hasOutcome(query, (outcome) => outcome.answer === "error") },
  changed: { name: "Changed since the baseline", holds: hasChanged },
};

const listing = { view: "all", sorted: queries, found: queries, start: 0 };

function differ(one, other) {
  if (!one || !other) return false;
  const [a, b] = [outcomeOf(one), outcomeOf(other)];
  return a.answer !== b.answer || (a.model === "invalid") !== (b.model === "invalid");
}

function solversDiffer({ cells }) {
  return cells.some((cell) => differ(cell, cells[0]));
}

function hasChanged({ cells, earlier }) {
  return earlier?.some((cell, solver) => differ(cell, cells[solver]));
}

/** The test for one word of the filter. `z3:timeout` looks only at the solvers whose names start with `z3`. */
function testFor(word) {
  const [, prefix, rest] = word.match(/^([^:]+):(.*)$/) ?? [];
  const isNamed = run.solvers.map(({ name }) => name.toLowerCase().startsWith(prefix));
  const isForSolver = prefix && isNamed.includes(true);
  const wanted = isForSolver ? rest : word;
  // A word must start where one does in the outcome, or `sat` would find every `unsat`.
  const fits = new Set(run.outcomes.filter(({ words }) => ` ${words}`.includes(` ${wanted}`)));
  if (isForSolver) return ({ cells }) => cells.some((cell, solver) => cell && isNamed[solver] && fits.has(outcomeOf(cell)));
  return (query) => hasOutcome(query, (outcome) => fits.has(outcome)) || nameOf(query).toLowerCase().includes(word);
}

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const tests = [VIEWS[listing.view].holds, ...words.map(testFor)];
  listing.found = listing.sorted.filter((query) => tests.every((test) => test(query)));
  showPage(0);
}

function chooseView(view) {
  listing.view = view;
  for (const button of byId("views").children) button.setAttribute("aria-pressed", button.value === view);
  applyFilter();
}

function showPage(start) {
  const { found } = listing;
  const end = Math.min(start + PAGE_ROWS, found.length);
  listing.start = start;
  byId("results").tBodies[0].replaceChildren(...found.slice(start, end).map(tableRow));
  byId("results").querySelector("td button")?.setAttribute("tabindex", 0);
  // A button that is really disabled would drop the keyboard's focus.
  byId("previous").setAttribute("aria-disabled", start === 0);
  byId("next").setAttribute("aria-disabled", end === found.length);
  byId("count").textContent = found.length
    ? `${countText(start + 1)} to ${countText(end)} of ${queriesText(found.length)}`
    : "No query matches.";
}

function turnPage(pages) {
  const start = listing.start + pages * PAGE_ROWS;
  if (start >= 0 && start < listing.found.length) showPage(start);
}

function tableRow(query) {
  const { answer, evidence } = truthOf(query);
  const answerCell = (cell, solver) => {
    if (!cell) return make("td", {});
    const { label, tone } = outcomeOf(cell);
    const button = make("button", { tabindex: -1, "data-solver": run.solvers[solver].name }, label, " ", make("small", {}, cellTime(cell)));
    button.addEventListener("click", () => showDetails(query, solver));
    return make("td", { class: `answer ${tone}` }, button);
  };
  return make(
    "tr",
    {},
    make("th", { scope: "row" }, nameOf(query)),
    make("td", {}, answer ?? "not known", " ", evidence && make("small", {}, evidence)),
    query.cells.map(answerCell),
  );
}

/** A solver's column has its answers by their times, then what it left unsolved, and last its faults. */
function rankOf(cell) {
  if (!cell) return -1;
  const { isFault, isSolved } = outcomeOf(cell);
  return (isFault ? 2e10 : isSolved ? 0 : 1e10) + secondsOf(cell);
}

function sortBy(heading, keyOf) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
  const keyed = queries.map((query) => ({ query, key: keyOf(query) }));
  listing.sorted = keyed.sort((a, b) => sign * compare(a.key, b.key)).map(({ query }) => query);
  applyFilter();
}

function columnHeading(name, keyOf) {
  const heading = make("th", { scope: "col" }, make("button", {}, name));
  heading.addEventListener("click", () => sortBy(heading, keyOf));
  return heading;
}

/** The answers are one stop for the Tab key, and the arrow keys move among them. */
function moveFocus(event) {
  const step = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
  const cell = event.target.closest("td");
  if (!step || !cell || event.altKey) return;
  event.preventDefault();
  const { rows } = event.currentTarget;
  const row = rows[cell.parentElement.sectionRowIndex + step[0]];
  const buttons = [...(row?.querySelectorAll("button") ?? [])];
  const sideways = buttons[buttons.indexOf(event.target) + step[1]];
  // In a campaign, a row has answers only under the solvers at fault.
  const target = step[1] ? sideways : (row?.cells[cell.cellIndex].querySelector("button") ?? buttons[0]);
  target?.focus();
}

function rememberFocus({ currentTarget, target }) {
  for (const button of currentTarget.querySelectorAll("button")) button.tabIndex = button === target ? 0 : -1;
}

function setUpTable() {
  const table = byId("results");
  const headings = [
    columnHeading("Query", nameOf),
    columnHeading("Right answer", (query) => `${truthOf(query).answer ?? ""} ${truthOf(query).evidence ?? ""}`),
    ...run.solvers.map(({ name }, solver) => columnHeading(name, (query) => rankOf(query.cells[solver]))),
  ];
  table.tHead.append(make("tr", {}, headings));
  table.tBodies[0].addEventListener("keydown", moveFocus);
  table.tBodies[0].addEventListener("focusin", rememberFocus);
  for (const [view, { name, holds }] of Object.entries(run.is_campaign ? {} : VIEWS)) {
    const count = queries.filter(holds).length;
    if (count === 0 && view !== "differ") continue;
    const button = make("button", { value: view }, `${name} (${countText(count)})`);
    button.addEventListener("click", () => chooseView(view));
    byId("views").append(button);
  }
  byId("filter").addEventListener("input", applyFilter);
  byId("previous").addEventListener("click", () => turnPage(-1));
  byId("next").addEventListener("click", () => turnPage(1));
  byId("list-unjudged")?.addEventListener("click", () => {
    byId("filter").value = "";
    chooseView("unjudged");
  });
  chooseView("all");
}

setUpTable();
