// What is failing: a few words for each in the header, and a line above the views where there is more to say.
import { byId, make, setText } from "../common/dom.js";
import { sum } from "../common/words.js";
import { alarmFailures, showAlarms } from "./alarms.js";

// Each failure is {brief, detail}, and the detail is optional.
function failuresOf(status) {
  const failures = alarmFailures(status.alarms);
  const count = (things, number) => {
    if (number) {
      failures.push({ brief: `${things} failing: ${number}` });
    }
  };
  const explain = (brief, subject, problem) => {
    if (problem) {
      failures.push({ brief, detail: `${subject}: ${problem}` });
    }
  };
  const ports = [...status.ports, ...status.remotes];
  if (status.degraded) {
    failures.push({ brief: "degraded" });
  }
  count("stations", sum(ports, (port) => port.stations.filter((station) => station.state !== "ok").length));
  count("rows", sum(status.instructions, (one) => one.rows.filter((row) => row.result !== 0).length));
  count("tags", status.tags.failing);
  count("lines", ports.filter((port) => port.needs_echo || port.load > 1).length);
  explain("program failed", "The program has failed", status.program_error);
  explain("inputs or outputs failing", "Inputs and outputs", status.io?.problem);
  explain("program waits", "The program waits", status.waiting);
  const isHeldOff = status.state === "run" && !status.waiting && status.io?.safe;
  explain("outputs off", "M1913 is on", isHeldOff && "the outputs have their safe values");
  const forces = Object.entries(status.forces).map(([relay, value]) => `${relay} ${value ? "on" : "off"}`);
  explain(`forced: ${forces.length}`, "Forced", forces.join(", "));
  explain("old files", "The daemon runs on its copy of the last good files", status.start_error);
  explain("reload failed", "The last reload failed", status.reload_error);
  explain("real time refused", "Real time", status.realtime?.problem);
  explain("memory not saved", "Retentive memory", status.store?.problem);
  explain("modem failing", "The modem", status.modem?.state === "absent" && "it does not answer");
  explain("modem failing", "The modem's SIM", status.modem?.sim_problem);
  explain("MQTT failing", "MQTT", status.mqtt?.problem);
  explain("MQTT failing", "The MQTT history", status.mqtt?.history?.problem);
  for (const file of status.certificates) {
    explain("certificate warning", "TLS", file.warning);
  }
  return failures;
}

export function showFailures(status) {
  showAlarms(status.alarms);
  const failures = failuresOf(status);
  const briefs = [...new Set(failures.map(({ brief }) => brief))];
  const isRunning = status.state === "run";
  setText(byId("verdict"), `${status.state.toUpperCase()}, ${briefs.join(", ") || "nothing failing"}`);
  byId("verdict").className = isRunning && !failures.length ? "good" : "failing";
  byId("problems").replaceChildren(...failures.filter(({ detail }) => detail)
    .map(({ detail }) => make("li", {}, make("span", { class: "failing" }, detail))));
}
