// Who is at the page, and what they may do. The daemon decides, so this only chooses the buttons that are offered.
import { ask } from "../common/api.js";
import { byId, setText } from "../common/dom.js";

const RIGHTS = ["reader", "operator", "engineer"];
let session = { right: "reader" };

export const may = (right) => RIGHTS.indexOf(session.right) >= RIGHTS.indexOf(right);

// Gives the revision, which changes at each reload and each start.
export async function followSession() {
  session = await ask("api/session");
  setText(byId("user"), session.user === null ? "" : `${session.user} (${session.right})`);
  byId("run-and-stop").hidden = !may("engineer");
  return session.revision;
}
