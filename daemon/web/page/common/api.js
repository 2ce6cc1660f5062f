// Asks the daemon.

// A 64-bit value has more digits than a JavaScript number, and so is kept as text.
const LONG_VALUE = /"value":(-?\d{16,})(?=[,}])/g;

// The daemon is alive, but does not serve this page.
export class Refusal extends Error {
  constructor(status, reason) {
    super(reason);
    this.needsPassword = status === 401;
  }
}

// fetch() refuses an address with a password, and the page's own may have one.
export const urlOf = (path, query) =>
  new URL(query ? `${path}?${new URLSearchParams(query)}` : path, location.origin + location.pathname);

// With this field, a wrong password gets its reply at once, and the browser opens no dialog.
const QUIET = { "X-Requested-With": "fbsgw" };

async function jsonOf(response) {
  const text = await response.text();
  if (response.status >= 400 && response.status < 500 && response.headers.get("Content-Type") !== "application/json") {
    throw new Refusal(response.status, text.trim());
  }
  return JSON.parse(text.replace(LONG_VALUE, '"value":"$1"'));
}

// Gives the daemon's JSON, which may be {error}. It throws a Refusal, or something else if the daemon does not answer.
export async function ask(path, query, patienceMs = 3000) {
  return jsonOf(await fetch(urlOf(path, query), { headers: QUIET, signal: AbortSignal.timeout(patienceMs) }));
}

// Likewise for a command that acts. It takes as long as the device does.
export async function post(command, signal) {
  const headers = { ...QUIET, "Content-Type": "application/json" };
  const response = await fetch(urlOf("api/command"), { method: "POST", headers, body: JSON.stringify(command), signal });
  return { status: response.status, reply: await jsonOf(response) };
}

// The recorder answers one question after another, so it gets more time. Its refusal is thrown.
export async function askRecorder(command, query) {
  const reply = await ask(`api/${command}`, query, 60_000);
  if (reply.error) {
    throw new Error(reply.error);
  }
  return reply;
}

// The browser opens its dialog, and then gives the password to all later requests.
export const logIn = () => fetch(urlOf("api/get", { element: "R0" }));

// Makes an event's handler of an update. If the daemon is gone, the next round of main.js says so.
export const atOnce = (update) => () => update().catch(console.debug);
