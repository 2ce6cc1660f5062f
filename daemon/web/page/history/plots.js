// The history's plots: one for each unit and for each tag with states, one above the other. They move together.
import { byId, make, setChildren, setText } from "../common/dom.js";
import { momentOf, span } from "../common/words.js";
import { move, moveTo } from "./period.js";
import { colorOf, hasStates, Plot } from "./plot.js";

const SMALLEST_MOVE = 0.01; // of the period
let figures = new Map();
let drawn = null; // the period
let marks = [];
let pointedRow;
let gesture = "none"; // or "held", or "scrolling" if the browser has taken the touch to scroll the page

export const isHeld = () => gesture === "held";

function readingOf({ unit, names }, bucket) {
  const [, min = null, max, , good = 0, value = null] = bucket ?? [];
  if (min === null && value === null) {
    return "–";
  }
  const wordFor = (number) => names.get(number) ?? Number(number.toPrecision(12));
  const words = min === max ? value ?? wordFor(min) : `${wordFor(min)} … ${wordFor(max)}`;
  return [words, unit, good < 1 && "(gap)"].filter((part) => part || part === 0).join(" ");
}

const readingTime = (start) =>
  `From ${momentOf(start, drawn.every < 1)}, for ${drawn.every < 1 ? `${drawn.every * 1000} ms` : span(drawn.every)}`;

// Of the bucket under the pointer, or else of the last one.
function showReadings(row) {
  pointedRow = row;
  for (const { series, caption, plot } of figures.values()) {
    const place = Math.min(row ?? Infinity, series[0].buckets.length - 1);
    series.forEach((one, column) => setText(caption.children[column].lastChild, readingOf(one, one.buckets[place])));
    setText(byId("reading-time"), place < 0 ? "" : readingTime(series[0].buckets[place][0]));
    plot.graph.setSelection(row ?? false);
  }
}

function follow(moved) {
  const dateWindow = moved.xAxisRange();
  const others = isHeld() ? [...figures.values()].map(({ plot }) => plot.graph) : [];
  others.filter((graph) => `${graph.xAxisRange()}` !== `${dateWindow}`).forEach((graph) => graph.updateOptions({ dateWindow }));
}

// The new period goes into the address, which fetches its data.
function endGesture({ touches }) {
  if (gesture === "none" || touches?.length) {
    return;
  }
  const [first] = figures.values();
  const [since, until] = first.plot.graph.xAxisRange().map((ms) => ms / 1000);
  const hasMoved = Math.abs(since - drawn.since) + Math.abs(until - drawn.until) > SMALLEST_MOVE * (drawn.until - drawn.since);
  if (isHeld() && hasMoved) {
    moveTo((since + until) / 2, until - since);
  } else {
    figures.forEach(({ plot }) => plot.graph.updateOptions({ dateWindow: [drawn.since * 1000, drawn.until * 1000] }));
  }
  gesture = "none";
}

// As dygraphs has it, but a finger that moves up or down scrolls the page, and a double click zooms out.
function interactionModel() {
  const usual = Dygraph.defaultInteractionModel;
  const touchstart = ({ touches }, graph, context) => {
    if (touches.length) {
      usual.touchstart({ touches, preventDefault() {} }, graph, context);
      context.touchDirections = { x: true, y: false };
    }
  };
  const touchmove = (...parts) => isHeld() && usual.touchmove(...parts);
  return { ...usual, touchstart, touchmove, touchend: touchstart, dblclick: () => move(0, 3) };
}

function newFigure() {
  const plot = new Plot({
    interactionModel: interactionModel(),
    drawCallback: follow,
    highlightCallback: (event, time, points, row) => showReadings(row),
    unhighlightCallback: () => showReadings(),
    clickCallback: (event, time) => byId("plots").dispatchEvent(new CustomEvent("pointed", { detail: time / 1000 })),
  });
  plot.mark(marks);
  plot.element.addEventListener("pointerdown", ({ button }) => { gesture = button === 0 ? "held" : "none"; });
  plot.element.addEventListener("pointercancel", () => { gesture = "scrolling"; });
  const caption = make("figcaption", {});
  return { plot, caption, element: make("figure", {}, caption, plot.element) };
}

function legendOf({ name, color }) {
  const legend = make("div", { title: name }, make("span", {}, name), " ", make("strong", {}));
  legend.style.borderColor = color;
  return legend;
}

// Numbers share a plot only if they share a unit.
function grouped(allSeries) {
  const groups = new Map();
  allSeries.forEach((one, place) => {
    const key = one.unit && !hasStates(one) ? `unit ${one.unit}` : `tag ${one.name} ${hasStates(one)}`;
    groups.set(key, [...groups.get(key) ?? [], { ...one, color: colorOf(place) }]);
  });
  return groups;
}

export function showPlots(allSeries, period) {
  const groups = grouped(allSeries);
  [...figures].filter(([key]) => !groups.has(key)).forEach(([, { plot }]) => plot.remove());
  figures = new Map([...groups].map(([key, series]) => [key, { ...figures.get(key) ?? newFigure(), series }]));
  drawn = period;
  setChildren(byId("plots"), [...figures.values()].map(({ element }) => element));
  for (const { series, caption, plot } of figures.values()) {
    caption.replaceChildren(...series.map(legendOf));
    plot.draw(series, period);
  }
  showReadings(period.isNew ? undefined : pointedRow);
}

export function showMarks(newMarks) {
  marks = newMarks;
  figures.forEach(({ plot }) => plot.mark(marks));
}

// On the window, so that dygraphs has done its part.
["mouseup", "touchend", "touchcancel"].forEach((name) => addEventListener(name, endGesture));
