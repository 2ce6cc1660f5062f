// The alarms that need attention: the first few in the header, and the others above the views.
import { byId, make, patchChildren } from "../common/dom.js";
import { actionButton } from "../operate/buttons.js";
import { may } from "../operate/session.js";

const MOST_IN_HEADER = 3;

const needsAttention = (alarm) => alarm.active || !alarm.acknowledged || !alarm.judged;
const urgency = (alarm) => 2 * !alarm.acknowledged + alarm.active;

function line({ name, text, active, acknowledged, since, problem }) {
  const facts = [];
  if (active || !acknowledged) {
    facts.push(`${active ? "active since" : "cleared at"} ${new Date(1000 * since).toLocaleString()}`,
      acknowledged ? "acknowledged" : "NOT ACKNOWLEDGED");
  }
  if (problem) {
    facts.push(`cannot be judged: ${problem}`);
  }
  return make("li", { "data-key": name },
    make("p", {}, make("span", { class: "failing" }, text ? `${text} (${name})` : name), ` ${facts.join(", ")}`),
    !acknowledged && may("operator") ? actionButton("acknowledge", name, "Acknowledge") : "");
}

// For the header's verdict.
export function alarmFailures(alarms) {
  return [["alarms active", (alarm) => alarm.active], ["alarms not acknowledged", (alarm) => !alarm.acknowledged],
    ["alarms not judged", (alarm) => !alarm.judged]]
    .map(([words, test]) => [words, alarms.filter(test).length])
    .filter(([, count]) => count)
    .map(([words, count]) => ({ brief: `${words}: ${count}` }));
}

export function showAlarms(alarms) {
  const listed = alarms.filter(needsAttention).sort((a, b) => urgency(b) - urgency(a) || b.since - a.since);
  const rest = listed.slice(MOST_IN_HEADER);
  byId("alarms").hidden = !listed.length;
  patchChildren(byId("alarms"), listed.slice(0, MOST_IN_HEADER).map(line));
  byId("more-alarms").hidden = !rest.length;
  patchChildren(byId("more-alarms"), rest.map(line));
  byId("acknowledge-all").hidden = !may("operator") || alarms.filter((alarm) => !alarm.acknowledged).length < 2;
}
