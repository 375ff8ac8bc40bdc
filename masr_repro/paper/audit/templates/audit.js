"use strict";
// Whatever comes from the data enters the page through textContent, so that it stays text.
const one = (selector) => document.querySelector(selector);
const cells = JSON.parse(one("#cells").textContent);
const filters = one("#filters");
const maps = [...document.querySelectorAll(".map")];
const buttonsOf = (part) => [...part.querySelectorAll("button")];
const buttons = maps.flatMap(buttonsOf);
const marks = new Map(buttons.map((button) => [button, button.textContent]));
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const showsTrueSets = (cell) => filters.trueSets.checked && cell.metric === "IGDX";
let chosen = null;

function element(name, text) {
  return Object.assign(document.createElement(name), { textContent: text });
}

function passes(cell) {
  const verdicts = new FormData(filters).getAll("verdict");
  const named = ["algorithm", "problem", "dim", "cause"].every((name) =>
    ["", String(cell[name])].includes(filters[name].value));
  return named && verdicts.includes(cell.verdict) && (filters.weak.checked || !cell.weak);
}

function refreshRow(row) {
  const score = (button) => mean(cells[button.id].trueRuns);
  const best = Math.min(...buttonsOf(row).map(score).filter(Number.isFinite));
  for (const button of buttonsOf(row)) {
    const cell = cells[button.id];
    const scored = showsTrueSets(cell) && cell.trueRuns.length > 0;
    button.disabled = !passes(cell);
    button.textContent = scored ? score(button).toPrecision(2).replace(/^0/, "") : marks.get(button);
    button.classList.toggle("best", scored && score(button) === best);
    const state = scored ? button.textContent : cell.verdict + (cell.weak ? ", weak" : "");
    button.title = button.ariaLabel = `${cell.algorithm}, ${cell.place}: ${state}`;
  }
}

function refresh() {
  for (const map of maps) {
    map.classList.toggle("true", filters.trueSets.checked && map.dataset.metric === "igdx");
    map.querySelectorAll("tbody tr").forEach(refreshRow);
    const open = buttonsOf(map).filter((button) => !button.disabled);
    map.hidden = !open.length;
    if (open.length) enterAt(open.includes(chosen) ? chosen : open[0]);
  }
  one("#shown").textContent =
    `Showing ${buttons.filter((button) => !button.disabled).length} of ${buttons.length} cells.` +
    (filters.trueSets.checked
      ? " The IGDX tables now show our means, with the best of each row filled in."
      : "");
  choose(chosen?.disabled ? null : chosen);
}

// A table is one stop for the Tab key.
function enterAt(button) {
  for (const other of buttonsOf(button.closest("table"))) other.tabIndex = other === button ? 0 : -1;
}

function choose(button) {
  chosen?.removeAttribute("aria-current");
  chosen = button;
  one("#hint").hidden = one("#detail").classList.toggle("chosen", Boolean(button));
  one("#cell").hidden = !button;
  if (!button) return;
  const cell = cells[button.id];
  button.setAttribute("aria-current", "true");
  enterAt(button);
  one("#cell h3").textContent = `${cell.algorithm}: ${cell.metric}`;
  one("#place").textContent = cell.place;
  const lines = Object.entries(cell.details);
  if (showsTrueSets(cell) && cell.trueRuns.length) {
    lines.unshift(["True sets", `${mean(cell.trueRuns).toPrecision(5)}, from the same runs`]);
  }
  one("#cell dl").replaceChildren(
    ...lines.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
  one("#recompute").hidden = !cell.command;
  one("#recompute code").replaceChildren(
    ...cell.command.split(/ (?=--)/).flatMap((option) => [element("span", option), " "]));
  one("#copy").textContent = "Copy";
  plot(cell);
}

function ticks(low, high) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, k) => Number(((first + k) * step).toPrecision(8)));
}

// Our runs as dots, below the published mean and one deviation to each side.
function plot(cell) {
  const svg = one("#cell svg");
  const add = (name, attributes, text = "") => {
    const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, value);
    shape.textContent = text;
  };
  const [centre, deviation] = cell.published;
  const band = [Math.max(0, centre - deviation), centre + deviation];
  const samples = { "our runs": cell.runs, ...(showsTrueSets(cell) && { "true sets": cell.trueRuns }) };
  const rows = Object.entries(samples).filter(([, runs]) => runs.length);
  const values = [...band, ...rows.flatMap(([, runs]) => runs)];
  const margin = (Math.max(...values) - Math.min(...values) || centre) / 16;
  const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
  const x = (value) => 68 + (254 * (value - low)) / (high - low);
  const bottom = 42 + 36 * rows.length;
  const meanAt = (value, y) =>
    add("line", { class: "mean", x1: x(value), x2: x(value), y1: y - 14, y2: y + 14 });
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 340 ${bottom + 20}`);
  svg.ariaLabel = `${cell.runs.length} runs of ours, against the published mean and deviation`;
  for (const tick of ticks(low, high)) {
    add("line", { class: "grid", x1: x(tick), x2: x(tick), y1: 6, y2: bottom });
    add("text", { class: "tick", x: x(tick), y: bottom + 13 }, tick);
  }
  add("rect", { class: "band", x: x(band[0]), width: x(band[1]) - x(band[0]), y: 6, height: bottom - 6 });
  add("text", { x: 6, y: 28 }, "published");
  meanAt(centre, 24);
  rows.forEach(([label, runs], row) => {
    const y = 60 + 36 * row;
    add("text", { x: 6, y: y + 4 }, label);
    runs.forEach((run, k) => add("circle", { class: "run", cx: x(run), cy: y + ((k * 7) % 19) - 9, r: 3.2 }));
    meanAt(mean(runs), y);
  });
}

// Return the next cell in an arrow key's direction that passes the filters.
function neighbour(button, key) {
  const column = button.parentElement.cellIndex;
  const line = ["ArrowUp", "ArrowDown"].includes(key)
    ? buttonsOf(button.closest("table")).filter((other) => other.parentElement.cellIndex === column)
    : buttonsOf(button.closest("table"));
  const open = line.filter((other) => !other.disabled);
  return open[open.indexOf(button) + (["ArrowUp", "ArrowLeft"].includes(key) ? -1 : 1)];
}

function visit(button) {
  choose(button);
  history.replaceState(null, "", `#${button.id}`);
  button.focus({ preventScroll: true });
  button.scrollIntoView({ block: "nearest" });
}

function close() {
  if (!chosen) return;
  chosen.focus({ preventScroll: true });
  history.replaceState(null, "", "#map");
  choose(null);
}

// A link can name a cell, or the evidence of a finding.
function followLink() {
  const target = document.getElementById(location.hash.slice(1));
  if (marks.has(target)) visit(target);
  else if (target?.matches("details")) target.open = true;
}

for (const button of buttons) {
  button.addEventListener("click", () => visit(button));
  button.addEventListener("keydown", (event) => {
    if (!event.key.startsWith("Arrow") || event.altKey || event.metaKey) return;
    event.preventDefault();
    visit(neighbour(button, event.key) ?? button);
  });
}
filters.addEventListener("change", refresh);
filters.addEventListener("reset", () => setTimeout(refresh));
one("#close").addEventListener("click", close);
document.addEventListener("keydown", (event) => event.key === "Escape" && close());
one("#copy").addEventListener("click", () => {
  getSelection().selectAllChildren(one("#recompute code"));
  navigator.clipboard?.writeText(cells[chosen.id].command).then(
    () => (one("#copy").textContent = "Copied"),
    () => (one("#copy").textContent = "Selected"));
});
addEventListener("hashchange", followLink);
refresh();
followLink();
