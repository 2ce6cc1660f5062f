// Shows the ports, the stations and the tables' rows, each as good or failing.
import { byId, make, setChildren, setText } from "../common/dom.js";
import { counted, span, sum } from "../common/words.js";
import { chart, note } from "./chart.js";

const MOST_ROWS_UNFOLDED = 32;
const tableCards = new Map();

const verdict = (isGood, words) => make("span", { class: isGood ? "good" : "failing" }, words);
const cell = (label, content) => make("td", { "data-label": label }, content);

// Stations and rows end with the same columns.
function table(titles, rows) {
  const headings = [...titles, "State", "Value's age", "Round trip", "Last minute"];
  return make("table", { class: "polls" },
    make("thead", {}, make("tr", {}, ...headings.map((title) => make("th", { scope: "col" }, title)))),
    make("tbody", {}, ...rows.map(({ cells, isGood, words, item, key }) => make("tr", {}, ...cells,
      make("td", {}, verdict(isGood, words)),
      cell("age", item.last_success_age_s === null ? "none yet" : span(item.last_success_age_s)),
      cell("round trip", item.round_trip_ms === null ? "–" : `${item.round_trip_ms.toFixed(1)} ms`),
      make("td", {}, chart(key))))));
}

function stationRow(portKey, station) {
  const key = `${portKey}/${station.station}`;
  const errors = station.timeouts + station.errors;
  const isGood = station.state === "ok";
  const probe = station.next_probe_s === null ? "" : `; next try in ${Math.ceil(station.next_probe_s)} s`;
  note(key, { tries: station.successes + errors, errors, trip: station.round_trip_ms });
  const cells = [cell("station", station.station), make("td", {}, `${station.successes} good, ${errors} failed`)];
  return { cells, isGood, words: isGood ? "good" : station.last_fault + probe, item: station, key };
}

function portCard(port, modem) {
  const key = port.name === undefined ? `Port ${port.port}` : `Remote ${port.name}`;
  const errors = port.bad_frames + sum(port.stations, (station) => station.timeouts);
  const trip = Math.max(...port.stations.map((station) => station.round_trip_ms ?? 0), 0);
  note(key, { tries: port.frames_received + errors, errors, trip });
  const facts = [port.device, port.line, port.stations.length ? null : port.protocol,
    port.port === 1 && modem ? `modem ${modem.state}` : null,
    `${port.frames_sent} frames sent, ${port.frames_received} received, ${port.bad_frames} bad`,
    port.noise_bytes ? `${port.noise_bytes} bytes of noise` : null,
    port.load ? `load ${Math.ceil(100 * port.load)}%` : null];
  return make("article", { class: "card" },
    make("div", { class: "title" }, make("h3", {}, key), verdict(!port.problem, port.problem ?? "open"),
      make("span", { class: "quiet" }, facts.filter(Boolean).join(" · ")), chart(key)),
    port.needs_echo ? make("p", {}, verdict(false, "our own frames come back: set echo: true")) : "",
    port.load > 1 ? make("p", {}, verdict(false, "the line is too slow for the tags' periods: lengthen every")) : "",
    port.stations.length ? table(["Station", "Transactions"], port.stations.map((one) => stationRow(key, one))) : "");
}

function tableRow(instruction, row) {
  const key = `table ${instruction.name}/${row.row}`;
  note(key, { tries: row.transactions, errors: row.failures, trip: row.round_trip_ms });
  const task = row.task ? `station ${row.station}: ${row.task}` : "–";
  const isGood = row.result === 0;
  return { cells: [cell("row", row.row), make("td", {}, task)], isGood, words: isGood ? "good" : row.result_text, item: row, key };
}

// A card lasts from one update to the next, and so keeps its focus and whether it is folded.
function tableCard(instruction) {
  const rows = instruction.rows.map((row) => tableRow(instruction, row));
  if (!tableCards.has(instruction.name)) {
    const card = make("details", { class: "card" }, make("summary", {}), make("div", {}));
    card.open = rows.length <= MOST_ROWS_UNFOLDED;
    tableCards.set(instruction.name, card);
  }
  const card = tableCards.get(instruction.name);
  const failing = rows.filter((row) => !row.isGood).length;
  const isHalted = instruction.state === "stopped" || instruction.state === "paused";
  const place = instruction.remote ?? `port ${instruction.port}`;
  card.firstChild.replaceChildren(make("h3", {}, instruction.name),
    isHalted || !rows.length ? make("strong", {}, isHalted ? instruction.state : "nothing yet")
      : verdict(!failing, failing ? `${failing} of ${rows.length} rows failing` : "good"),
    make("span", { class: "quiet" }, `${instruction.type} on ${place}`));
  card.lastChild.replaceChildren(card.open && rows.length ? table(["Row", "Task"], rows) : "");
  return card;
}

function listenerLine(listener) {
  const refusals = listener.refused_writes + listener.refused_clients;
  const counts = [[refusals, "refusals"], [listener.bad_frames, "bad requests"],
    [listener.wrong_protocol, "in a wrong protocol"], [listener.wrong_station, "for a wrong station"],
    [listener.wrong_address, "for a wrong address"]]
    .filter(([count]) => count).map((parts) => parts.join(" "));
  const facts = [`${listener.protocol} on ${listener.address}`, listener.tls && "TLS", listener.access,
    `${listener.connections} connected`, ...new Set(listener.tls?.clients.map((client) => client.certificate)), ...counts]
    .filter(Boolean);
  return make("li", {}, verdict(!listener.problem, listener.problem ?? "listening"), " ",
    make("span", { class: "quiet" }, facts.join(" · ")),
    listener.last_fault ? make("div", { class: "quiet" }, `Last fault: ${listener.last_fault}`) : "");
}

function mqttLine({ broker, state, prefix, published, history }) {
  const facts = [broker, `prefix ${prefix}`, `${counted(published, "message")} published`,
    history && `${counted(history.records, "record")} waiting in the history`,
    history?.records && history.oldest_age_s !== null && `the oldest from ${span(history.oldest_age_s)} ago`,
    history?.dropped && `${counted(history.dropped, "record")} dropped`];
  return make("li", { id: "mqtt" }, verdict(state === "connected", state), " ",
    make("span", { class: "quiet" }, facts.filter(Boolean).join(" · ")));
}

export function showStatus(status) {
  const ports = [...status.ports, ...status.remotes];
  setText(byId("identity"), `${status.version} · station ${status.station} · up ${span(status.uptime_s)}`);
  byId("port-cards").replaceChildren(...ports.map((port) => portCard(port, status.modem)));
  byId("listeners").replaceChildren(...status.listeners.map(listenerLine), status.mqtt ? mqttLine(status.mqtt) : "");
  byId("tables-title").hidden = !status.instructions.length;
  setChildren(byId("table-cards"), status.instructions.map(tableCard));
}
