// Asks the daemon once a second for the status and for what the view shows, and says so when it no longer answers.
import { ask, atOnce } from "./api.js";
import { showDevices } from "./devices.js";
import { byId, setText } from "./dom.js";
import { showLadder, showScanTimes } from "./ladder.js";
import { showRegisters } from "./registers.js";
import { showStatus } from "./status.js";
import { showTags } from "./tags.js";
import { offerPorts } from "./trace.js";
import { currentView, showView } from "./views.js";

const UPDATES = { devices: showTags, ladder: showLadder, registers: showRegisters };
let lastContact = null;

async function updateView() {
  await UPDATES[currentView().name]?.();
}

async function update() {
  let isLost = false;
  try {
    const status = await ask("api/status");
    showView({ devices: status.devices.length, ladder: status.ladder });
    showStatus(status);
    showDevices(status.devices);
    showScanTimes(status.ladder);
    offerPorts(status);
    await updateView();
    lastContact = new Date();
  } catch (failure) {
    console.debug(failure);
    isLost = true;
    const since = lastContact ? ` What you see is from ${lastContact.toLocaleTimeString()}.` : "";
    setText(byId("lost"), `The daemon does not answer.${since} Trying again.`);
  }
  byId("lost").hidden = !isLost;
  document.body.classList.toggle("is-lost", isLost);
  setTimeout(update, 1000);
}

addEventListener("hashchange", atOnce(() => {
  showView();
  return updateView();
}));
update();
