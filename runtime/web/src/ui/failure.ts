import type { Problem } from "../problem";
import { byId, onClick, setText, showView } from "./dom";

/** The end of the session. Reloading begins another. */
export function showFailure({ title, advice }: Problem): void {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showView("failure");
  setText("failure-title", title);
  setText("failure-advice", advice);
  onClick("retry", () => location.reload());
  byId("failure-title").focus();
}
