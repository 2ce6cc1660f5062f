// Asks the daemon once a second, and says so when it no longer answers.
import { ask, byId, setText } from "./dom.js";
import { showRegisters } from "./registers.js";
import { showStatus } from "./status.js";
import { offerPorts } from "./trace.js";

let lastContact = null;

async function update() {
  let isLost = false;
  try {
    const status = await ask("api/status");
    showStatus(status);
    offerPorts(status);
    await showRegisters();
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

update();
