// The step in which pictures are sent, and the guest is told how far the server has come.
import type { RoomApi } from "../link/api";
import { request } from "../link/http";
import { sentence, Unreachable } from "../problem";
import { setText } from "../ui/dom";
import { NOT_MADE, type Progress, readAnswer, type Scanned } from "./answer";

function describe(progress: Progress): string {
  if (progress.type === "working") return sentence(progress.step).replace(/\.$/, "…");
  return progress.place === 1 ? "You are next in the queue." : `You are number ${progress.place} in the queue.`;
}

/** Aborting it ends the server's work too. */
export async function scan(api: RoomApi, photos: File[], form: FormData, signal: AbortSignal): Promise<Scanned> {
  setText("working-news", photos.length === 1 ? "Sending your picture…" : "Sending your pictures…");
  for (const photo of photos) form.append("picture", photo);
  const options = { failure: NOT_MADE, method: "POST", bearer: api.token, body: form, signal };
  const { body } = await request(api.route("scans"), options);
  if (!body) throw new Unreachable();
  return readAnswer(body, (progress) => setText("working-news", describe(progress)));
}
