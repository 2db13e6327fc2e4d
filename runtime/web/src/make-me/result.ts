// The words and buttons beside a finished avatar.
import { sentence } from "../problem";
import { byId, element, setText } from "../ui/dom";
import type { Scanned } from "./answer";
import { LEAST_FOR_A_TURN } from "./photos";

/** `photos` is how many of its pictures the page still has. */
export function describeResult({ glb, advice }: Scanned, photos: number, signal: AbortSignal): void {
  byId("tips").hidden = advice.length === 0;
  byId("tip-list").replaceChildren(...advice.map((tip) => element("li", "", sentence(tip))));
  byId("change-looks").hidden = photos === 0;
  setText("change-looks", photos < LEAST_FOR_A_TURN ? "Change build or clothes" : "Change height or pictures");
  const href = URL.createObjectURL(new Blob([glb], { type: "model/gltf-binary" }));
  signal.addEventListener("abort", () => URL.revokeObjectURL(href));
  const download = (): void => Object.assign(element("a", ""), { href, download: "me.glb" }).click();
  byId("download").addEventListener("click", download, { signal });
}
