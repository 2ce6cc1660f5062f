// The view of what the recorder has kept. It asks at its own pace, since a long period takes the daemon a while.
import { askRecorder } from "../common/api.js";
import { byId, setText } from "../common/dom.js";
import { offerDownload } from "./download.js";
import { askForEvents, showEvents } from "./events.js";
import { chosenPlace, showPeriod } from "./period.js";
import { showPicker } from "./picker.js";
import { loadPlots, NO_PLOTS } from "./plot.js";
import { isHeld, showPlots } from "./plots.js";
import { askForSeries, gridOf } from "./series.js";

const BUCKET_PIXELS = 1.5; // at least
const LONGEST_PAUSE_MS = 5000;
const REST_FACTOR = 10; // the pause is at least this many times as long as the daemon has worked
let shownAddress = null;
let dueAt = 0;
let isAsking = false;

async function askAndShow(address) {
  const { tags, events, period } = chosenPlace();
  const { now, tags: recorded } = await askRecorder("trend");
  const isWanted = () => address === location.hash;
  if (!isWanted()) {
    return 0;
  }
  const names = recorded.map(({ name }) => name);
  const plotted = tags.filter((tag) => names.includes(tag));
  const { since, until } = showPeriod(period, now);
  const end = Math.max(Math.min(until, now), since + 0.001);
  showPicker(names);
  const canPlot = plotted.length > 0 && await loadPlots();
  byId("trends").hidden = !canPlot;
  const grid = gridOf({ since, until: end }, Math.max(byId("plots").clientWidth, 300) / BUCKET_PIXELS * (end - since) / (until - since));
  const [eventReply, ...series] = await Promise.all([askForEvents(events, { since, until }),
    ...(canPlot ? plotted : []).map((tag) => askForSeries(tag, grid))]);
  if (!isWanted() || isHeld()) {
    return 0;
  }
  const shown = { since, until, end, every: grid.every, isNew: address !== shownAddress };
  shownAddress = address;
  showPlots(series, shown);
  showEvents(eventReply, shown);
  offerDownload(plotted, shown);
  const problems = tags.filter((tag) => !names.includes(tag)).map((tag) => `${tag} is not recorded.`);
  setText(byId("history-problem"), [...problems, ...(plotted.length && !canPlot ? [NO_PLOTS] : [])].join(" "));
  return until < now && !period.last ? Infinity : Math.min(until - since, LONGEST_PAUSE_MS);
}

// One round at a time. If the address has changed meanwhile, the next follows at once.
async function update() {
  const [address, start] = [location.hash, performance.now()];
  isAsking = true;
  byId("history").ariaBusy = address !== shownAddress;
  const pause = await askAndShow(address).catch((failure) => {
    setText(byId("history-problem"), `No history: ${failure.message}.`);
    shownAddress = address;
    return LONGEST_PAUSE_MS;
  });
  dueAt = pause && start + Math.max(pause, REST_FACTOR * (performance.now() - start));
  isAsking = false;
  byId("history").ariaBusy = false;
  if (address !== location.hash) {
    showHistory();
  }
}

export function showHistory() {
  if (!isAsking && !isHeld() && !byId("history").hidden && (location.hash !== shownAddress || performance.now() >= dueAt)) {
    update();
  }
}

const drawAgainSoon = () => { dueAt = 0; };
addEventListener("hashchange", drawAgainSoon);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAgainSoon);
byId("picker").open = !location.hash.includes("tag=");
