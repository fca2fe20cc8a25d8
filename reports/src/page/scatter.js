// The scatter plot of any two solvers' times, of this run or of its baseline, on logarithmic axes.

/** The square that holds the points, in the units of the picture. */
const FRAME = { left: 72, bottom: 390, side: 370 };
/** How far past the time limit an unsolved query is drawn. */
const UNSOLVED_GAP = 22;
const LEAST_SECONDS = 0.001;
const MOST_SECONDS = Math.max(run.limit, 10 * LEAST_SECONDS);

/** What an axis can show. */
const series = run.solvers.map(({ name }, solver) => ({ name, solver, cellOf: (query) => query.cells[solver] }));
run.solvers.forEach(({ earlier }, solver) => {
  if (earlier) series.push({ name: `${earlier} in the baseline`, solver, cellOf: (query) => query.earlier?.[solver] });
});

const scatter = { across: null, up: null, points: [], chosen: -1 };

function draw(tag, attributes, ...children) {
  return fill(document.createElementNS(byId("scatter").namespaceURI, tag), attributes, children);
}

/** The distance of a time from the start of an axis. */
function offsetOf(seconds) {
  const clamped = Math.min(Math.max(seconds, LEAST_SECONDS), MOST_SECONDS);
  return ((FRAME.side - UNSOLVED_GAP) * Math.log(clamped / LEAST_SECONDS)) / Math.log(MOST_SECONDS / LEAST_SECONDS);
}

const placeOf = (cell) => (outcomeOf(cell).isSolved ? offsetOf(secondsOf(cell)) : FRAME.side);

/** The points, of which those that would cover each other are one, and how often each side is the faster. */
function comparePair(across, up) {
  const points = new Map();
  const faster = { across: 0, up: 0 };
  for (const query of queries) {
    const [one, other] = [across.cellOf(query), up.cellOf(query)];
    if (!one || !other) continue;
    const [x, y] = [placeOf(one), placeOf(other)];
    const isFault = outcomeOf(one).isFault || outcomeOf(other).isFault;
    if (!isFault && x !== y) faster[x < y ? "across" : "up"] += 1;
    const key = (Math.round(x / 2) * FRAME.side + Math.round(y / 2)) * 2 + Number(isFault);
    if (points.has(key)) points.get(key).others += 1;
    else points.set(key, { query, isFault, others: 0, gap: Math.abs(x - y), x: FRAME.left + x, y: FRAME.bottom - y });
  }
  return { points: [...points.values()].sort((a, b) => b.gap - a.gap), faster };
}

function axes(across, up) {
  const { left, bottom, side } = FRAME;
  const limit = side - UNSOLVED_GAP / 2;
  const parts = [];
  for (let power = -3; 10 ** power <= MOST_SECONDS * 1.001; power++) {
    const offset = offsetOf(10 ** power);
    const text = power < 0 ? `${10 ** (power + 3)} ms` : `${10 ** power} s`;
    parts.push(
      draw("path", { class: "grid", d: `M${left + offset} ${bottom}v${-side}M${left} ${bottom - offset}h${side}` }),
      draw("text", { x: left + offset, y: bottom + 18, "text-anchor": "middle" }, text),
      draw("text", { x: left - 8, y: bottom - offset + 4, "text-anchor": "end" }, text),
    );
  }
  return [
    ...parts,
    draw("path", { class: "diagonal", d: `M${left} ${bottom}l${side} ${-side}` }),
    draw("path", { class: "limit", d: `M${left} ${bottom - limit}h${limit}v${limit}` }),
    draw("text", { x: left - 8, y: bottom - side + 4, "text-anchor": "end" }, "unsolved"),
    draw("text", { x: left + side / 2, y: bottom + 40, "text-anchor": "middle" }, across.name),
    draw("text", { transform: `translate(16 ${bottom - side / 2}) rotate(-90)`, "text-anchor": "middle" }, up.name),
  ];
}

function drawScatter() {
  const [across, up] = [series[byId("across").value], series[byId("up").value]];
  const { points, faster } = comparePair(across, up);
  Object.assign(scatter, { across, up, points, chosen: -1 });
  const marks = (isFault, shape) => points.filter((point) => point.isFault === isFault).map(shape).join("");
  byId("scatter").replaceChildren(
    ...axes(across, up),
    draw("path", { class: "dots", d: marks(false, ({ x, y }) => `M${x} ${y}h0`) }),
    draw("path", { class: "crosses", d: marks(true, ({ x, y }) => `M${x - 4} ${y - 4}l8 8m0 -8l-8 8`) }),
    draw("circle", { id: "ring", r: 0 }),
  );
  byId("balance").textContent =
    `${across.name} is the faster, or alone in answering, on ${queriesText(faster.across)}, ` +
    `and ${up.name} on ${countText(faster.up)}. Queries with a fault are not counted.`;
  byId("point").textContent = "";
}

function choosePoint(position) {
  const { across, up, points } = scatter;
  if (!points[position]) return;
  const { query, others, x, y } = points[position];
  scatter.chosen = position;
  fill(byId("ring"), { cx: x, cy: y, r: 8 }, []);
  byId("point").replaceChildren(
    make("strong", {}, nameOf(query)),
    others ? ` (and ${countText(others)} more at this point)` : "",
    ...[across, up].flatMap(({ name, cellOf }) => [make("br", {}), `${name}: ${cellText(cellOf(query))}`]),
  );
}

/** Chooses the point under the pointer, and returns whether there is one. */
function chooseNear({ clientX, clientY }) {
  const pointer = new DOMPoint(clientX, clientY).matrixTransform(byId("scatter").getScreenCTM().inverse());
  let nearest = { distance: 14, position: -1 };
  scatter.points.forEach(({ x, y }, position) => {
    const distance = Math.hypot(x - pointer.x, y - pointer.y);
    if (distance < nearest.distance) nearest = { distance, position };
  });
  choosePoint(nearest.position);
  return nearest.position >= 0;
}

/** Opens the answer on the upright axis, unless only the other is a fault. */
function openChosen() {
  const { across, up, points, chosen } = scatter;
  if (!points[chosen]) return;
  const { query, isFault } = points[chosen];
  showDetails(query, isFault && !outcomeOf(up.cellOf(query)).isFault ? across.solver : up.solver);
}

function onScatterKey(event) {
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (event.altKey || (!step && event.key !== "Enter")) return;
  event.preventDefault();
  if (step) choosePoint(scatter.chosen + step);
  else openChosen();
}

function setUpScatter() {
  // It starts with the first solver under test, against its own baseline or else against the reference.
  const tested = Math.min(1, run.solvers.length - 1);
  const earlier = series.findLastIndex(({ solver }) => solver === tested);
  for (const [id, first] of [["across", earlier === tested ? 0 : earlier], ["up", tested]]) {
    byId(id).append(...series.map(({ name }, position) => new Option(name, position)));
    byId(id).value = first;
    byId(id).addEventListener("change", drawScatter);
  }
  byId("scatter").addEventListener("pointermove", chooseNear);
  byId("scatter").addEventListener("click", (event) => chooseNear(event) && openChosen());
  byId("scatter").addEventListener("keydown", onScatterKey);
  drawScatter();
}

if (byId("scatter")) setUpScatter();
