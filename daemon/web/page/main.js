// Asks the daemon once a second for the status and for what the view shows, and says so when it no longer answers.
import { ask, atOnce, logIn, Refusal } from "./common/api.js";
import { byId, setText } from "./common/dom.js";
import { currentView, showView } from "./common/views.js";
import { showDevices } from "./devices/devices.js";
import { showTags } from "./devices/tags.js";
import { showFailures } from "./header/failures.js";
import { showHistory } from "./history/history.js";
import { showLadder, showScanTimes } from "./ladder/ladder.js";
import { showRegisters } from "./memory/registers.js";
import { showStatus } from "./ports/status.js";
import { offerPorts, showTrace } from "./ports/trace.js";

const UPDATES = { devices: showTags, history: showHistory, ladder: showLadder, registers: showRegisters, trace: showTrace };
let lastContact = null;

async function updateView() {
  await UPDATES[currentView().name]?.();
}

function explainLoss(failure) {
  let cause = "The daemon does not answer.";
  if (failure.needsPassword) {
    cause = "The daemon asks for a new password.";
  } else if (failure instanceof Refusal) {
    cause = `The daemon refuses this page: ${failure.message}.`;
  }
  const since = lastContact ? ` What you see is from ${lastContact.toLocaleTimeString()}.` : "";
  setText(byId("lost-cause"), `${cause}${since}${failure.needsPassword ? "" : " Trying again."}`);
  byId("log-in").hidden = !failure.needsPassword;
}

async function update() {
  let isLost = false;
  try {
    const status = await ask("api/status");
    showView({ devices: status.devices.length + status.tags.total, ladder: status.ladder });
    showFailures(status);
    showStatus(status);
    showDevices(status.devices);
    showScanTimes(status.ladder);
    offerPorts(status);
    await updateView();
    lastContact = new Date();
  } catch (failure) {
    console.debug(failure);
    isLost = true;
    explainLoss(failure);
  }
  byId("lost").hidden = !isLost;
  document.body.classList.toggle("is-lost", isLost);
  setTimeout(update, 1000);
}

byId("log-in").addEventListener("click", atOnce(logIn));
addEventListener("hashchange", atOnce(() => {
  showView();
  return updateView();
}));
update();
