// The server's answer to a guest's pictures: lines of JSON, and after the last the avatar. See docs/PROTOCOL.md.
import { Problem, sentence } from "../problem";
import type { Bytes } from "../protocol/bytes";

export const NOT_MADE = "No avatar was made";

export type Progress = { type: "waiting"; place: number } | { type: "working"; step: string };

type News =
  | Progress
  | { type: "made"; bundle_bytes: number; glb_bytes: number; advice: string[] }
  | { type: "refused" | "failed"; problem: string };

export interface Scanned {
  bundle: Bytes;
  glb: Bytes;
  advice: string[];
}

const NEWLINE = 10;

/** Its text starts with a picture's name, if one is to blame. */
export class Refusal extends Problem {
  constructor(readonly text: string) {
    super(NOT_MADE, `${text}.`);
  }
}

class Reader {
  private chunks: Uint8Array[] = [];
  private length = 0;

  constructor(private readonly source: ReadableStreamDefaultReader<Uint8Array>) {}

  private get hasLine(): boolean {
    return this.chunks.some((chunk) => chunk.includes(NEWLINE));
  }

  async line(): Promise<string> {
    while (!this.hasLine) await this.fill();
    return new TextDecoder().decode(await this.take(this.joined().indexOf(NEWLINE) + 1));
  }

  async take(count: number): Promise<Bytes> {
    while (this.length < count) await this.fill();
    const all = this.joined();
    this.chunks = [all.subarray(count)];
    this.length -= count;
    return all.slice(0, count);
  }

  private joined(): Bytes {
    const all = new Uint8Array(this.length);
    let at = 0;
    for (const chunk of this.chunks) {
      all.set(chunk, at);
      at += chunk.length;
    }
    return all;
  }

  private async fill(): Promise<void> {
    const chunk = (await this.source.read().catch(() => undefined))?.value;
    if (!chunk) throw new Problem(NOT_MADE, "The connection was lost. Check it, and try again.", true);
    this.chunks.push(chunk);
    this.length += chunk.length;
  }
}

const isText = (value: unknown): boolean => typeof value === "string";
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;

/** Nothing for a kind that a newer server has added. */
function newsOf(line: string): News | undefined {
  const garbled = new Problem(NOT_MADE, "The server's answer makes no sense. Try again.", true);
  let news: Record<string, unknown>;
  try {
    news = { ...JSON.parse(line) };
  } catch {
    throw garbled;
  }
  const { type, place, step, problem, bundle_bytes, glb_bytes, advice } = news;
  const isWhole = new Map<unknown, boolean>([
    ["waiting", isCount(place)],
    ["working", isText(step)],
    ["refused", isText(problem)],
    ["failed", isText(problem)],
    ["made", isCount(bundle_bytes) && isCount(glb_bytes) && Array.isArray(advice) && advice.every(isText)],
  ]).get(type);
  if (isWhole === false) throw garbled;
  return isWhole && (news as News);
}

export async function readAnswer(
  body: ReadableStream<Uint8Array>,
  tell: (progress: Progress) => void,
): Promise<Scanned> {
  const reader = new Reader(body.getReader());
  for (;;) {
    const line = (await reader.line()).trim();
    if (!line) continue;
    const news = newsOf(line);
    if (!news) continue;
    if (news.type === "waiting" || news.type === "working") tell(news);
    if (news.type === "refused") throw new Refusal(news.problem);
    if (news.type === "failed") throw new Problem(NOT_MADE, sentence(news.problem), true);
    if (news.type !== "made") continue;
    const bundle = await reader.take(news.bundle_bytes);
    return { bundle, glb: await reader.take(news.glb_bytes), advice: news.advice };
  }
}
