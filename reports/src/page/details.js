// The dialog about one answer: what is known of it, the input, the solver's output, and a command.

function showDetails(query, solver) {
  const { name, command } = run.solvers[solver];
  const { file } = query.script;
  byId("details-title").textContent = `${name} on ${nameOf(query)}`;
  const parts = [
    make("ul", {}, sentencesAbout(query, solver).map((sentence) => make("li", {}, sentence))),
    answersTable(query),
    file && command && [make("h3", {}, "See it yourself"), commandBox(command, file)],
    make("div", { class: "columns" }, inputPart(query.script), outputPart(query.script, name)),
  ];
  byId("details-body").replaceChildren(...parts.flat().filter(Boolean));
  byId("details").showModal();
}

function sentencesAbout(query, solver) {
  const cell = query.cells[solver];
  const outcome = outcomeOf(cell);
  const truth = truthOf(query);
  const earlier = query.earlier?.[solver];
  const listed = (names) => names.replaceAll(" ", ", ");
  const sentences = [
    truth.answer ? `The right answer is ${truth.answer}. ${truth.explanation}` : "The right answer is not known.",
    outcome.doubt && [make("strong", {}, "Why this answer is not judged: "), outcome.doubt],
    outcome.detail && ["Detail: ", make("code", {}, outcome.detail)],
    outcome.doubt && solver > 0 && referenceDetail(query),
    outcome.accepted_by && `With its model asserted back, these said sat: ${listed(outcome.accepted_by)}.`,
    outcome.rejected_by && `With its model asserted back, these said unsat: ${listed(outcome.rejected_by)}.`,
    earlier && `In the baseline: ${cellText(earlier)}.`,
    ...outcome.bugs.map((id) => ["It shows the finding ", findingLink(id), "."]),
  ];
  return sentences.filter(Boolean);
}

function referenceDetail(query) {
  const detail = query.cells[0] && outcomeOf(query.cells[0]).detail;
  return detail && ["From the reference: ", make("code", {}, detail)];
}

function findingLink(id) {
  const finding = byId(`bug-${id}`);
  if (!finding) return id;
  const link = make("a", { href: `#${encodeURIComponent(finding.id)}` }, id);
  link.addEventListener("click", () => {
    byId("details").close();
    finding.open = true;
  });
  return link;
}

function answersTable(query) {
  const line = (cell, solver) => {
    if (!cell) return null;
    const { label, tone, model } = outcomeOf(cell);
    return make(
      "tr",
      {},
      make("td", {}, run.solvers[solver].name),
      make("td", { class: tone }, label),
      make("td", {}, model),
      make("td", { class: "number" }, cellTime(cell)),
      make("td", { class: "number" }, `${memoryOf(cell)} MiB`),
    );
  };
  const heading = (text, column) => make("th", { scope: "col", class: column > 2 ? "number" : "" }, text);
  const head = make("tr", {}, ["Solver", "Answer", "Model", "Time", "Memory"].map(heading));
  const table = make("table", {}, make("thead", {}, head), make("tbody", {}, query.cells.map(line)));
  return make("div", { class: "scroll" }, table);
}

function inputPart({ file, input, is_cut }) {
  const address = file?.split("/").map(encodeURIComponent).join("/");
  const link = file && make("a", { href: file.startsWith("/") ? `file://${address}` : address }, file);
  const absent = is_cut ? "The page has no room for its text, which is in journal.jsonl." : "The run did not keep its text.";
  return make(
    "div",
    {},
    make("h3", {}, "Input"),
    input ? make("pre", { tabindex: 0 }, input) : make("p", { class: "muted" }, absent),
    link && make("p", { class: "muted" }, "The file is ", link),
  );
}

function outputPart({ outputs, is_cut }, name) {
  const isKept = outputs && Object.hasOwn(outputs, name);
  if (!isKept && !is_cut) return null;
  const content = isKept
    ? make("pre", { tabindex: 0 }, outputs[name] || "(It printed nothing.)")
    : make("p", { class: "muted" }, "If the run kept it, it is in journal.jsonl.");
  return make("div", {}, make("h3", {}, `Output of ${name}`), content);
}

// A click on the backdrop has the dialog itself as its target, at a point outside it.
byId("details").addEventListener("click", ({ currentTarget: dialog, target, clientX, clientY }) => {
  const { left, right, top, bottom } = dialog.getBoundingClientRect();
  if (target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom)) dialog.close();
});
