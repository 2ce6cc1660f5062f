// The small charts. The daemon keeps only counters, and their history is gathered here from the moment the page opens.
import { make } from "../common/dom.js";

const LENGTH = 60;
const HEIGHT = 22;
const histories = new Map();

// `tries` and `errors` are running totals, and `trip` is the last round trip in ms.
export function note(key, { tries, errors, trip }) {
  const history = histories.get(key) ?? { tries, errors, samples: [] };
  const hasSucceeded = tries - history.tries > errors - history.errors;
  history.samples.push({ trip: hasSucceeded ? trip ?? 0 : null, hasFailed: errors > history.errors });
  histories.set(key, { tries, errors, samples: history.samples.slice(-LENGTH) });
}

export function chart(key) {
  const { samples } = histories.get(key);
  const longest = Math.max(...samples.map((sample) => sample.trip ?? 0), 0);
  const bar = (place, top, height) => `M${2 * (LENGTH - samples.length + place)} ${top}h1.6v${height}h-1.6z`;
  let trips = "";
  let errors = "";
  samples.forEach(({ trip, hasFailed }, place) => {
    const height = trip === null ? 0 : 2 + (HEIGHT - 8) * trip / (longest || 1);
    trips += trip === null ? "" : bar(place, HEIGHT - height, height);
    errors += hasFailed ? bar(place, 0, trip === null ? HEIGHT : 5) : "";
  });
  const failures = samples.filter((sample) => sample.hasFailed).length;
  const words = `Round trips up to ${longest.toFixed(1)} ms; errors in ${failures} of the last ${samples.length} s`;
  return make("svg", { class: "bars", viewBox: `0 0 ${2 * LENGTH} ${HEIGHT}`, role: "img", "aria-label": words },
    make("path", { class: "trips", d: trips }), make("path", { class: "errors", d: errors }));
}
