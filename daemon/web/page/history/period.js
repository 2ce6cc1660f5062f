// What the history shows is in its address: #history/tag=well.level&tag=pump.state&last=3600&events=Y1, or with
// `since` and `until` in place of `last`. All times are in seconds. This file also has the controls of the period.
import { byId } from "../common/dom.js";
import { currentView } from "../common/views.js";
import { momentOf } from "../common/words.js";

export const MOST_TAGS = 20;
const DAY = 86400;
const [SHORTEST, LONGEST] = [0.1, 3660 * DAY];
const LATEST = Date.UTC(2200) / 1000;
let shown = null; // the period as times, and the gateway's time then
let typedAt = null; // the address at which someone has begun to change the times, which are then left alone

const limited = (number, least, most) => Math.min(Math.max(number, least), most);

export function chosenPlace() {
  const query = new URLSearchParams(currentView().place);
  const [since, until, last] = ["since", "until", "last"].map((name) => parseFloat(query.get(name)));
  const period = since >= 0 && until > since && until < LATEST ? { since, until } : { last: limited(last || DAY, SHORTEST, LONGEST) };
  return { tags: [...new Set(query.getAll("tag"))].slice(0, MOST_TAGS), events: query.get("events") ?? "", period };
}

export function addressOf(changes) {
  const { tags, events, period } = { ...chosenPlace(), ...changes };
  const times = Object.entries(period).map(([name, seconds]) => [name, Number(seconds.toFixed(3))]);
  return `#history/${new URLSearchParams([...tags.map((tag) => ["tag", tag]), ...times, ...(events ? [["events", events]] : [])])}`;
}

export const goTo = (changes) => location.assign(addressOf(changes));

export function periodAround(middle, length) {
  const half = limited(length, SHORTEST, LONGEST) / 2;
  const since = Math.max(middle - half, 0);
  return { since, until: since + 2 * half };
}

// Gives the period as times. `now` is by the gateway's clock, which may differ from the browser's.
export function showPeriod(period, now) {
  const { since, until } = period.last ? { since: Math.max(now - period.last, 0), until: now } : period;
  shown = { since, until, now };
  if (typedAt !== location.hash) {
    typedAt = null;
    byId("since").value = momentOf(since);
    byId("until").value = momentOf(until);
  }
  const choice = [...byId("last").options].find((option) => Number(option.value) === period.last) ?? byId("last").options[0];
  if (!choice.selected) {
    choice.selected = true;
  }
  return { since, until };
}

// A period that would end in the future follows the present instead.
export function moveTo(middle, length) {
  const period = periodAround(middle, length);
  goTo({ period: period.until >= shown.now ? { last: period.until - period.since } : period });
}

export function move(shift, factor) {
  if (!shown) {
    return;
  }
  const { period } = chosenPlace();
  const { since, until } = period.last ? { since: shown.now - period.last, until: shown.now } : period;
  if (period.last && shift === 0) {
    goTo({ period: { last: period.last * factor } });
  } else {
    moveTo((since + until) / 2 + shift * (until - since), (until - since) * factor);
  }
}

function takeFields() {
  const [since, until] = ["since", "until"].map((id) => new Date(byId(id).value) / 1000);
  byId("until").setCustomValidity(until > since ? "" : "The end must be later than the start.");
  if (byId("period-form").reportValidity()) {
    goTo({ period: { since, until } });
  }
}

byId("last").addEventListener("change", () => goTo({ period: { last: Number(byId("last").value) } }));
for (const field of [byId("since"), byId("until")]) {
  field.addEventListener("focus", () => { typedAt = location.hash; });
}
byId("period-form").addEventListener("submit", (event) => {
  event.preventDefault();
  takeFields();
});
byId("earlier-period").addEventListener("click", () => move(-0.5, 1));
byId("later-period").addEventListener("click", () => move(0.5, 1));
byId("zoom-out").addEventListener("click", () => move(0, 3));
byId("zoom-in").addEventListener("click", () => move(0, 1 / 3));
