// Saves the history's tags as CSV. The daemon writes it a part at a time, as it does for `fbsctl export`.
import { askRecorder } from "../common/api.js";
import { byId, make, setText } from "../common/dom.js";
import { momentOf } from "../common/words.js";

let offered = null;
let running = null;

export function offerDownload(tags, { since, until }) {
  offered = { tags: tags.join(","), since: since.toFixed(3), until: until.toFixed(3) };
}

function save(file, name) {
  const link = make("a", { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Each part becomes a Blob at once, which the browser can keep on its disk.
async function download(first) {
  const parts = [];
  let reply = { next: first };
  while (reply.next) {
    reply = await askRecorder("export", reply.next);
    if (running !== first) {
      return;
    }
    parts.push(new Blob([reply.csv]));
    const done = (reply.reached - first.since) / (first.until - first.since);
    setText(byId("download-state"), `${Math.floor(100 * Math.max(done, 0))}%`);
  }
  save(new Blob(parts, { type: "text/csv" }), `fbsgw-${momentOf(first.since).slice(0, 10)}.csv`);
  setText(byId("download-state"), `The file's times are in the gateway's time zone, ${reply.zone}.`);
}

function setRunning(request) {
  running = request;
  setText(byId("download-button"), running ? "Cancel" : "Download CSV");
}

byId("download-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  setText(byId("download-state"), "");
  if (running) {
    setRunning(null);
    return;
  }
  const every = byId("every").value;
  const request = { ...offered, decimal: byId("decimal").value, ...(every && { every }) };
  setRunning(request);
  await download(request).catch((failure) => setText(byId("download-state"), `The download has failed: ${failure.message}.`));
  if (running === request) {
    setRunning(null);
  }
});
byId("decimal").value = (1.5).toLocaleString().includes(",") ? "comma" : "point";
