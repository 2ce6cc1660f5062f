// Asks the daemon.

// A 64-bit value has more digits than a JavaScript number, and so is kept as text.
const LONG_VALUE = /"value":(-?\d{16,})(?=[,}])/g;

// Throws if the daemon does not answer, and otherwise gives its JSON, which may be {error}.
export async function ask(path, query) {
  // fetch() refuses an address with a password, and the page's own may have one.
  const url = new URL(query ? `${path}?${new URLSearchParams(query)}` : path, location.origin + location.pathname);
  const reply = await fetch(url, { signal: AbortSignal.timeout(3000) });
  return JSON.parse((await reply.text()).replace(LONG_VALUE, '"value":"$1"'));
}

// Makes an event's handler of an update. If the daemon is gone, the next round of main.js says so.
export const atOnce = (update) => () => update().catch(console.debug);
