// Where the ladder reads and writes an element, as links to its networks.
import { ask } from "./api.js";
import { byId, make } from "./dom.js";
import { counted, networkName } from "./words.js";

let wanted = "";
let shownVersion;
let latestQuestion = 0;

function useLine({ network, statement, reads, writes, instruction, range }) {
  const access = [reads && "reads", writes && "writes"].filter(Boolean).join(" and ");
  return make("li", {}, make("a", { href: `#ladder/${network}.${statement}` }, networkName(network)), " ",
    make("span", { class: writes ? "writes" : "quiet" }, range.includes("-") ? `${access} ${range}` : access),
    make("code", {}, instruction));
}

function contentOf({ error, element, comment, total, uses }) {
  if (error) {
    return [make("p", { class: "failing" }, error)];
  }
  const close = make("button", { "aria-label": "Close the list" }, "✕");
  close.addEventListener("click", () => findUses(""));
  return [make("div", { class: "title" }, make("h3", {}, [element, comment].filter(Boolean).join(" ")),
    make("span", { class: "quiet" }, `${counted(total, "use")}${uses.length < total ? `, the first ${uses.length}` : ""}`), close),
  make("ol", {}, ...uses.map(useLine))];
}

// With an empty name it closes the list.
export async function findUses(name) {
  wanted = name;
  const question = ++latestQuestion;
  const reply = name && await ask("api/ladder", { uses: name });
  if (question === latestQuestion) {
    byId("uses").replaceChildren(...(reply ? contentOf(reply) : []));
  }
}

// The list changes only with the program.
export async function showUses(version) {
  if (version !== shownVersion) {
    await findUses(wanted);
    shownVersion = version;
  }
}
