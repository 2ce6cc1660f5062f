// Asks the daemon once a second for the status and for what the view shows, and says so when it no longer answers.
import { ask, atOnce, logIn, Refusal } from "./common/api.js";
import { byId, setText } from "./common/dom.js";
import { currentView, showView } from "./common/views.js";
import { showDevices } from "./devices/devices.js";
import { showTags } from "./devices/tags.js";
import { showFailures } from "./header/failures.js";
import { showForces } from "./header/forces.js";
import { showHistory } from "./history/history.js";
import { showLadder, showScanTimes } from "./ladder/ladder.js";
import { showRegisters } from "./memory/registers.js";
import { showTerminals } from "./memory/terminals.js";
import "./operate/actions.js";
import { checkDialog } from "./operate/dialog.js";
import { followUnknownOutcomes, giveUpWaiting } from "./operate/outcomes.js";
import { followSession } from "./operate/session.js";
import { showStatus } from "./ports/status.js";
import { offerPorts, showTrace } from "./ports/trace.js";

const UPDATES = {
  devices: showTags, history: showHistory, ladder: showLadder, registers: showRegisters, terminals: showTerminals, trace: showTrace,
};
let nextRound = null; // null while one is under way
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
  nextRound = null;
  try {
    const [status, revision] = await Promise.all([ask("api/status"), followSession()]);
    checkDialog(revision);
    showView({ devices: status.devices.length + status.tags.total, ladder: status.ladder, terminals: status.io?.inputs || status.io?.outputs });
    showFailures(status);
    showForces(status.forces);
    showStatus(status);
    showDevices(status.devices);
    showScanTimes(status.ladder);
    offerPorts(status);
    await updateView();
    await followUnknownOutcomes();
    lastContact = new Date();
  } catch (failure) {
    console.debug(failure);
    isLost = true;
    explainLoss(failure);
    giveUpWaiting();
  }
  byId("lost").hidden = !isLost;
  document.body.classList.toggle("is-lost", isLost);
  nextRound = setTimeout(update, 1000);
}

// What sticks to the screen, and what is scrolled to, must keep clear of these two.
const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) =>
  document.documentElement.style.setProperty(`--${target.localName}`, `${target.offsetHeight}px`)));
document.querySelectorAll("body > :is(header, footer)").forEach((edge) => sizes.observe(edge));

addEventListener("acted", () => {
  if (nextRound !== null) {
    clearTimeout(nextRound);
    update();
  }
});
byId("log-in").addEventListener("click", atOnce(logIn));
addEventListener("hashchange", atOnce(() => {
  showView();
  return updateView();
}));
update();
