"use strict";
// Whatever comes from the data enters the page through textContent, so that it stays text.
const one = (selector) => document.querySelector(selector);
const cells = JSON.parse(one("#cells").textContent);
const filters = one("#filters");
const maps = [...document.querySelectorAll(".map")];
const buttonsOf = (part) => [...part.querySelectorAll("button")];
const buttons = maps.flatMap(buttonsOf);
const marks = new Map(buttons.map((button) => [button, button.textContent]));
const CHOICES = ["algorithm", "problem", "dim", "cause", "firmness"];
const verdictBoxes = [...filters.verdict];
let chosen = null;

function element(name, text) {
  return Object.assign(document.createElement(name), { textContent: text });
}

// A cell's runs are an object from seeds to scores.
function mean(runs) {
  const scores = Object.values(runs);
  return scores.reduce((a, b) => a + b, 0) / scores.length;
}

const showsTrueSets = (cell) => filters.trueSets.checked && Object.keys(cell.trueRuns).length > 0;
const verdictOf = (cell) => cell.verdict + (cell.weakness ? `, weak (${cell.weakness})` : "");

for (const cell of Object.values(cells)) {
  cell.firmness = cell.verdict === "not run" ? "none" : cell.weakness ? "weak" : "firm";
}

/* The filters */

function fitsChoices(cell) {
  return CHOICES.every((name) => ["", String(cell[name])].includes(filters[name].value));
}

function passes(cell) {
  return fitsChoices(cell) && verdictBoxes.some((box) => box.checked && box.value === cell.verdict);
}

function refreshRow(row) {
  const scores = buttonsOf(row).map((button) => mean(cells[button.id].trueRuns));
  const best = Math.min(...scores.filter(Number.isFinite));
  buttonsOf(row).forEach((button, k) => {
    const cell = cells[button.id];
    const scored = showsTrueSets(cell);
    button.disabled = !passes(cell);
    button.textContent = scored ? scores[k].toPrecision(2).replace(/^0/, "") : marks.get(button);
    button.classList.toggle("best", scored && scores[k] === best);
    const state = scored ? button.textContent : verdictOf(cell);
    button.title = button.ariaLabel = `${cell.algorithm}, ${cell.place}: ${state}`;
  });
}

// Leave out every table, size, row and column in which no cell passes.
function refreshMap(map) {
  const rows = [...map.querySelectorAll("tbody tr:not(.size)")];
  map.classList.toggle("true", filters.trueSets.checked && map.dataset.metric === "igdx");
  rows.forEach(refreshRow);
  for (const part of [map, ...map.tBodies, ...rows]) part.hidden = !part.querySelector("button:enabled");
  const open = buttonsOf(map).filter((button) => !button.disabled);
  const columns = new Set([0, ...open.map((button) => button.parentElement.cellIndex)]);
  for (const row of map.rows) {
    for (const box of row.cells) box.hidden = !columns.has(box.cellIndex);
  }
  if (open.length) enterAt(open.includes(chosen) ? chosen : open[0]);
}

function listItem(button) {
  const cell = cells[button.id];
  const link = element("a", `${cell.algorithm}, ${cell.place}`);
  link.href = `#${encodeURI(button.id)}`;
  const item = element("li", `: ${verdictOf(cell)}${cell.cause && `; ${cell.cause}`}`);
  item.prepend(link);
  return item;
}

function refresh() {
  maps.forEach(refreshMap);
  const fitting = Object.values(cells).filter(fitsChoices);
  for (const box of verdictBoxes) {
    const count = fitting.filter((cell) => cell.verdict === box.value).length;
    box.parentElement.querySelector("small").textContent = count;
  }
  const shown = buttons.filter((button) => !button.disabled);
  const weak = shown.filter((button) => cells[button.id].weakness);
  one("#shown").textContent =
    `Showing ${shown.length} of ${buttons.length} cells, ${weak.length} of them weak.` +
    (filters.trueSets.checked
      ? " The IGDX tables now show our means, with the best of each row filled in."
      : "");
  one("#list ol").replaceChildren(...shown.map(listItem));
  choose(chosen?.disabled ? null : chosen);
}

// On a small screen the first cells may lie below its edge.
function revealResult() {
  const first = buttons.find((button) => !button.disabled) ?? one("#shown");
  if (first.getBoundingClientRect().bottom > innerHeight) filters.scrollIntoView();
}

function onFilter() {
  if (sheetIsOpen()) choose(null);
  refresh();
  writeAddress();
  revealResult();
}

/* The address: its query holds the filters, and its fragment the open cell or a section. */

function writeAddress(fragment = chosen?.id ?? "map") {
  const query = new URLSearchParams();
  for (const name of CHOICES) {
    if (filters[name].value) query.set(name, filters[name].value);
  }
  for (const box of verdictBoxes) {
    if (!box.checked) query.append("without", box.value);
  }
  if (filters.trueSets.checked) query.set("sets", "true");
  const address = new URL(location);
  address.search = query;
  address.hash = encodeURI(fragment);
  history.replaceState(null, "", address);
}

function targetOfAddress() {
  try {
    return document.getElementById(decodeURI(location.hash.slice(1)));
  } catch {
    return null; // the fragment is garbled
  }
}

function readAddress() {
  const query = new URLSearchParams(location.search);
  const target = targetOfAddress();
  for (const name of CHOICES) {
    filters[name].value = query.get(name) ?? "";
    if (filters[name].selectedIndex < 0) filters[name].value = "";
  }
  for (const box of verdictBoxes) box.checked = !query.getAll("without").includes(box.value);
  filters.trueSets.checked = query.get("sets") === "true";
  if (marks.has(target) && !passes(cells[target.id])) clearFilters();
  choose(null);
  refresh();
  if (marks.has(target)) return visit(target);
  if (target?.matches("details")) target.open = true;
  writeAddress(target?.id ?? "");
  target?.scrollIntoView();
}

function clearFilters() {
  for (const name of CHOICES) filters[name].value = "";
  for (const box of verdictBoxes) box.checked = true;
}

/* The chosen cell */

const sheetIsOpen = () => getComputedStyle(one("#detail")).position === "fixed";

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
  const lines = [...cell.details];
  if (showsTrueSets(cell)) {
    lines.unshift(["True sets", `${mean(cell.trueRuns).toPrecision(5)}, from the same runs`]);
  }
  one("#cell dl").replaceChildren(
    ...lines.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
  one("#recompute").hidden = !cell.command;
  one("#recompute code").replaceChildren(
    ...cell.command.split(/ (?=--)/).flatMap((option) => [element("span", option), " "]));
  one("#copy").textContent = "Copy";
  plot(cell);
  listRuns(cell);
}

function listRuns(cell) {
  const table = one("#runs");
  const addRow = (kind, texts) => table.insertRow().append(...texts.map((text) => element(kind, text)));
  const withTrueSets = Object.keys(cell.trueRuns).length > 0;
  table.replaceChildren(element("caption", "Our runs"));
  addRow("th", ["Seed", cell.metric, ...(withTrueSets ? ["Against the true sets"] : [])]);
  for (const [seed, score] of Object.entries(cell.runs)) {
    addRow("td", [seed, score, ...(withTrueSets ? [cell.trueRuns[seed] ?? ""] : [])]);
  }
  table.hidden = cell.verdict === "not run";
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
  const add = (name, attributes, text = "", parent = svg) => {
    const shape = parent.appendChild(document.createElementNS(svg.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, value);
    shape.textContent = text;
    return shape;
  };
  const [centre, deviation] = cell.published;
  const band = [Math.max(0, centre - deviation), centre + deviation];
  const samples = { "our runs": cell.runs, ...(showsTrueSets(cell) && { "true sets": cell.trueRuns }) };
  const rows = Object.entries(samples).filter(([, runs]) => Object.keys(runs).length);
  const values = [...band, ...rows.flatMap(([, runs]) => Object.values(runs))];
  const margin = (Math.max(...values) - Math.min(...values) || centre) / 16;
  const [low, high] = [Math.min(...values) - margin, Math.max(...values) + margin];
  const x = (value) => 68 + (254 * (value - low)) / (high - low);
  const bottom = 42 + 36 * rows.length;
  const meanAt = (value, y) =>
    add("line", { class: "mean", x1: x(value), x2: x(value), y1: y - 14, y2: y + 14 });
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 340 ${bottom + 20}`);
  svg.ariaLabel = "Our runs, against the published mean and deviation";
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
    Object.entries(runs).forEach(([seed, score], k) => {
      const dot = add("circle", { class: "run", cx: x(score), cy: y + ((k * 7) % 19) - 9, r: 3.2 });
      add("title", {}, `Seed ${seed}: ${score}`, dot);
    });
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
  writeAddress();
  button.focus({ preventScroll: true });
  button.scrollIntoView({ block: "nearest" });
}

function close() {
  if (!chosen) return;
  const button = chosen;
  choose(null);
  writeAddress();
  button.focus();
}

for (const button of buttons) {
  button.addEventListener("click", () => visit(button));
  button.addEventListener("keydown", (event) => {
    if (!event.key.startsWith("Arrow") || event.altKey || event.metaKey) return;
    event.preventDefault();
    visit(neighbour(button, event.key) ?? button);
  });
}
filters.addEventListener("change", onFilter);
filters.addEventListener("reset", () => setTimeout(onFilter));
// The browser takes an element under the open sheet to be in view.
document.addEventListener("focusin", ({ target }) => {
  const isCovered = sheetIsOpen() && !one("#detail").contains(target);
  if (isCovered && target.matches(":focus-visible")) target.scrollIntoView({ block: "nearest" });
});
one("#close").addEventListener("click", close);
document.addEventListener("keydown", (event) => event.key === "Escape" && close());
one("#copy").addEventListener("click", () => {
  getSelection().selectAllChildren(one("#recompute code"));
  navigator.clipboard?.writeText(cells[chosen.id].command).then(
    () => (one("#copy").textContent = "Copied"),
    () => (one("#copy").textContent = "Selected"));
});
// Following a link to a fragment counts as such a step too.
addEventListener("popstate", readAddress);
readAddress();
