// One plot over time, drawn by dygraphs. It holds either numbers of one unit, or the states of one tag.
// A series is {name, unit, color, buckets, names}. A bucket is [start, min, max, mean, good, value], as the command `trend`
// gives it, and `names` has the names of the states by their numbers.
import { make } from "../common/dom.js";

const LONGEST_LABEL = 10;
const MOST_LABELS = 8;
let library = null;

// dygraphs comes from the system, and only once a plot needs it. Gives false if it is missing.
export function loadPlots() {
  library ??= new Promise((resolve) => {
    const script = make("script", { src: "dygraph.min.js" });
    script.onload = () => {
      // Its legend writes HTML with styles in it, which the page's policy forbids.
      Dygraph.PLUGINS.splice(0, Infinity, Dygraph.Plugins.Axes, Dygraph.Plugins.Grid);
      resolve(true);
    };
    script.onerror = () => {
      script.remove();
      library = null;
      resolve(false);
    };
    document.head.append(script);
  });
  return library;
}

export const NO_PLOTS = "The plots need the package libjs-dygraphs on the gateway.";

const styleOf = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

// Neighbours are far apart on the circle of hues.
export const colorOf = (place) => `hsl(${(210 + 137 * place) % 360}, 70%, ${styleOf("--line-lightness")})`;

// dygraphs writes an axis's labels as HTML.
const asHtml = (text) => make("span", {}, text).innerHTML;

const shortened = (text) => (text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text);

// Texts, named states and bits.
export function hasStates({ unit, buckets }) {
  const isBit = (number) => number === null || number === 0 || number === 1;
  return buckets.some((bucket) => typeof bucket[5] === "string") || (!unit && buckets.every(([, min, max]) => isBit(min) && isBit(max)));
}

function numberScale() {
  const label = (number) => `${Number(number.toPrecision(12))}`;
  return {
    pointOf: ([, min, max, mean]) => (min === null ? null : [min, mean, max]),
    axis: { ticker: Dygraph.numericTicks, axisLabelFormatter: label },
  };
}

// Each state that occurs gets a level. A string has no number, and goes by its text.
function stateScale({ buckets, names }) {
  const statesOf = ([, min, max, , , value]) => (min === null ? [value] : [min, max]).filter((state) => state !== null);
  const isBit = !buckets.some((bucket) => typeof bucket[5] === "string");
  const states = [...new Set([...(isBit ? [0, 1] : []), ...buckets.flatMap(statesOf)])];
  states.sort((one, other) => (one < other ? -1 : 1));
  const levels = new Map(states.map((state, level) => [state, level]));
  const ticks = states.map((state, v) => ({ v, label: asHtml(shortened(`${names?.get(state) ?? state}`)) }));
  return {
    pointOf(bucket) {
      const [low, high = low] = statesOf(bucket).map((state) => levels.get(state));
      const isMostlyHigh = bucket[3] > (bucket[1] + bucket[2]) / 2;
      return low === undefined ? null : [low, isMostlyHigh ? high : low, high];
    },
    axis: { ticker: () => (ticks.length <= MOST_LABELS ? ticks : []), valueRange: [-0.3, states.length - 0.7] },
    levels: Math.min(states.length, MOST_LABELS),
  };
}

// A gap that is shorter than a bucket cannot break the line, so it gets a mark at the foot.
function markShortGaps(context, area, graph, { buckets, color }) {
  context.fillStyle = color;
  buckets.forEach(([start, , , , good], place) => {
    if (good > 0 && good < 1 && buckets[place - 1]?.[4] > 0 && buckets[place + 1]?.[4] > 0) {
      context.fillRect(graph.toDomXCoord(start * 1000) - 1, area.y + area.h - 5, 4, 5);
    }
  });
}

function markEvents(context, area, graph, marks) {
  context.fillStyle = styleOf("--doubt");
  for (const { time, isChosen } of marks) {
    const x = Math.round(graph.toDomXCoord(time * 1000));
    context.globalAlpha = 1;
    context.fillRect(x - 1, area.y, 3, isChosen ? area.h : 6);
    context.globalAlpha = marks.length < area.w / 20 ? 0.3 : 0;
    context.fillRect(x, area.y, 1, area.h);
  }
  context.globalAlpha = 1;
}

export class Plot {
  element = make("div", { class: "plot", role: "img" });
  graph = null;
  #options;
  #series = [];
  #marks = [];

  // `options` are further ones for dygraphs.
  constructor(options = { interactionModel: {} }) {
    this.#options = options;
  }

  // The element must be on the screen. The last bucket ends at `end`. A zoom of the values stays unless `isNew`.
  draw(series, { since, until, end, isNew }) {
    const scale = hasStates(series[0]) ? stateScale(series[0]) : numberScale();
    const starts = series.reduce((most, one) => (one.buckets.length > most.length ? one.buckets : most), []).map(([start]) => start);
    const rows = starts.map((start, place) =>
      [new Date(start * 1000), ...series.map(({ buckets }) => (buckets[place] ? scale.pointOf(buckets[place]) : null))]);
    rows.push([new Date(end * 1000), ...series.map(() => null)]);
    const options = {
      labels: ["time", ...series.map((_, place) => `series ${place}`)],
      colors: series.map(({ color }) => color),
      dateWindow: [since * 1000, until * 1000],
      gridLineColor: styleOf("--rule"),
      axisLineColor: styleOf("--edge"),
      axes: { x: { pixelsPerLabel: 50 }, y: { axisLabelWidth: 68, ...(isNew && { valueRange: null }), ...scale.axis } },
    };
    this.#series = series;
    this.element.ariaLabel = `A plot of ${series.map(({ name }) => name).join(", ")}`;
    this.element.style.setProperty("--levels", scale.levels ?? MOST_LABELS);
    if (this.graph) {
      this.graph.updateOptions({ ...options, file: rows });
      this.graph.resize();
    } else {
      this.graph = new Dygraph(this.element, rows, { ...this.#fixedOptions(), ...options });
    }
  }

  // Each is {time, isChosen}.
  mark(marks) {
    this.#marks = marks;
    this.graph?.updateOptions({});
  }

  remove() {
    this.graph?.destroy();
    this.element.remove();
  }

  #fixedOptions() {
    return {
      customBars: true, stepPlot: true, fillAlpha: 0.6, strokeWidth: 1.5, gridLineWidth: 1, yRangePad: 10,
      axisLabelFontSize: 11, highlightCircleSize: 3,
      underlayCallback: (context, area, graph) => {
        markEvents(context, area, graph, this.#marks);
        this.#series.forEach((one) => markShortGaps(context, area, graph, one));
      },
      ...this.#options,
    };
  }
}
