// The run's results, as `grid.rs` writes them. A cell is one solver's result on one query.

const run = JSON.parse(byId("data").textContent);

/** All queries in the order of the inputs, each with a link to its script. */
const queries = [];
for (const script of run.scripts) {
  for (const query of script.queries) {
    query.script = script;
    queries.push(query);
  }
}

for (const outcome of run.outcomes) {
  outcome.isSolved = outcome.answer === "sat" || outcome.answer === "unsat";
  outcome.isFault =
    outcome.verdict === "wrong" || outcome.model === "invalid" || outcome.answer === "crash" || outcome.bugs.length > 0;
  outcome.label = labelOf(outcome);
  outcome.tone = outcome.isFault ? "bad" : outcome.doubt || outcome.answer === "error" ? "doubtful" : "";
  outcome.words = [outcome.label, outcome.verdict, ...outcome.bugs, outcome.detail].join(" ").toLowerCase();
}

const outcomeOf = (cell) => run.outcomes[cell[0]];
const secondsOf = (cell) => cell[1] / 1000;
const memoryOf = (cell) => cell[2];
const truthOf = (query) => run.truths[query.truth];
const hasOutcome = (query, test) => query.cells.some((cell) => cell && test(outcomeOf(cell)));

/** The answer, with what is amiss in words, so that colour is never the only sign. */
function labelOf({ answer, verdict, model, bugs, is_unreached }) {
  if (is_unreached) return "not reached";
  if (verdict === "wrong") return `wrong ${answer}`;
  if (model === "invalid") return `${answer}, invalid model`;
  if (verdict === "disputed") return `${answer}, disputed`;
  if (verdict === "unjudged") return `${answer}, not judged`;
  return bugs.length > 0 && answer !== "crash" ? `${answer}, with a finding` : answer;
}

function nameOf({ script, number }) {
  const isOneOfSeveral = script.queries.length > 1 || number > 1;
  return `${script.set}/${script.name}${isOneOfSeveral ? `, query ${number}` : ""}`;
}

function timeText(seconds) {
  return seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(seconds < 100 ? 1 : 0)} s`;
}

/** A query that the solver never came to has no time. */
const cellTime = (cell) => (outcomeOf(cell).is_unreached ? "" : timeText(secondsOf(cell)));
const cellText = (cell) => outcomeOf(cell).label + (cellTime(cell) && ` (${cellTime(cell)})`);
const countText = (count) => count.toLocaleString("en");
const queriesText = (count) => `${countText(count)} ${count === 1 ? "query" : "queries"}`;
