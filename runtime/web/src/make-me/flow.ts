// Make me, from step to step. The pictures are held here alone, and so go when it closes.
import type { Avatar } from "../avatar/avatar";
import { decodeBundle } from "../avatar/own-avatar";
import type { RoomApi } from "../link/api";
import { Problem } from "../problem";
import type { AvatarChoice } from "../ui/avatar-choice";
import { setText } from "../ui/dom";
import type { Preview } from "../ui/preview";
import type { Scanned } from "./answer";
import { byName, LEAST_FOR_A_TURN, shrink } from "./photos";
import { describeResult } from "./result";
import { review } from "./review";
import { scan } from "./scan";
import { takeSelfie } from "./selfie/selfie";
import { type Move, Sheet, type Step, untilLeft } from "./sheet";
import { wakeVoices } from "./turn/coach";
import { takeTurn } from "./turn/turn";

const TAKES_FILES: readonly Step[] = ["welcome", "selfie", "review", "offer"];

/** Returns when the guest is back in the lobby. */
export async function makeMe(api: RoomApi, choice: AvatarChoice, preview: Preview): Promise<void> {
  wakeVoices();
  await new Flow(await Sheet.open(), api, choice, preview).run();
}

class Flow {
  private photos: File[] = [];
  /** Those of the avatar that was kept, which a turn is added to. */
  private closeUps: File[] = [];
  private picked: File[] = [];
  private fields = new FormData();
  private retakeAt: Step = "welcome";
  /** Why the last pictures made no avatar. */
  private problem: Problem | undefined;
  private shown: { scanned: Scanned; avatar: Avatar } | undefined;

  constructor(
    private readonly sheet: Sheet,
    private readonly api: RoomApi,
    private readonly choice: AvatarChoice,
    private readonly preview: Preview,
  ) {}

  async run(): Promise<void> {
    try {
      const { made } = this.choice;
      // One that cannot be shown is as good as none.
      if (made) await this.show({ ...made, advice: [] }).catch(() => undefined);
      let move: Move = this.shown ? "result" : "welcome";
      while (move !== "closed") move = await this.make(move);
    } finally {
      this.sheet.close();
      this.choice.showAgain();
      this.shown?.avatar.dispose();
    }
  }

  private async make(move: Exclude<Move, "closed">): Promise<Move> {
    if (move === "keep") return this.keep();
    if (move === "delete") return this.delete();
    if (move === "retake") return this.retakeAt;
    const left = new AbortController();
    const { signal } = left;
    this.sheet.show(move);
    const pick = async (): Promise<Move> => {
      this.picked = await this.sheet.picked(signal);
      return "reading";
    };
    const ways = [
      this.sheet.pressed(signal),
      this.begin(move, signal),
      ...(TAKES_FILES.includes(move) ? [pick()] : []),
    ];
    return Promise.race(ways).finally(() => left.abort());
  }

  private begin(step: Step, signal: AbortSignal): Promise<Move> {
    const steps: Record<Step, () => Promise<Move>> = {
      welcome: () => this.welcome(signal),
      selfie: () => this.selfie(signal),
      reading: () => this.read(signal),
      review: () => this.review(signal),
      working: () => this.work(signal),
      result: () => this.result(signal),
      deletion: untilLeft,
      offer: () => this.offer(),
      turn: () => this.film("turn-error", () => takeTurn(signal), signal),
    };
    return steps[step]();
  }

  private welcome(signal: AbortSignal): Promise<Move> {
    this.photos = [];
    this.closeUps = [];
    this.retakeAt = "welcome";
    signal.addEventListener("abort", () => setText("welcome-news", ""));
    return untilLeft();
  }

  private selfie(signal: AbortSignal): Promise<Move> {
    this.photos = [];
    this.closeUps = [];
    this.retakeAt = "selfie";
    return this.film("selfie-error", async () => [await takeSelfie(signal)], signal);
  }

  private offer(): Promise<Move> {
    this.photos = [...this.closeUps];
    this.retakeAt = "offer";
    return untilLeft();
  }

  private async film(errorId: string, take: () => Promise<File[]>, signal: AbortSignal): Promise<Move> {
    setText(errorId, "");
    try {
      const taken = await take();
      signal.throwIfAborted();
      this.photos.push(...taken);
      return "review";
    } catch (error) {
      if (!signal.aborted) setText(errorId, Problem.of(error).message);
      return untilLeft();
    }
  }

  private async read(signal: AbortSignal): Promise<Move> {
    const files = this.picked.splice(0).toSorted(byName);
    for (const [index, file] of files.entries()) {
      setText("reading-news", `${index + 1} of ${files.length}`);
      const photo = await shrink(file);
      signal.throwIfAborted();
      this.photos.push(photo);
    }
    return "review";
  }

  private async review(signal: AbortSignal): Promise<Move> {
    const { problem } = this;
    this.problem = undefined;
    this.fields = await review(this.photos, problem, signal);
    return "working";
  }

  private async work(signal: AbortSignal): Promise<Move> {
    try {
      await this.show(await scan(this.api, this.photos, this.fields, signal), signal);
      return "result";
    } catch (error) {
      if (!signal.aborted) this.problem = Problem.of(error);
      return "review";
    }
  }

  private result(signal: AbortSignal): Promise<Move> {
    if (this.shown) describeResult(this.shown.scanned, this.photos.length, signal);
    return untilLeft();
  }

  private async keep(): Promise<Move> {
    if (!this.shown) return "welcome";
    const { bundle, glb } = this.shown.scanned;
    await this.choice.keepMade({ bundle, glb });
    this.closeUps = this.photos.length < LEAST_FOR_A_TURN ? this.photos : [];
    return this.closeUps.length > 0 ? "offer" : "closed";
  }

  /** An avatar that was kept earlier stays, unless it is the one that is shown. */
  private async delete(): Promise<Move> {
    if (this.shown?.scanned.bundle === this.choice.made?.bundle) await this.choice.forgetMade();
    this.choice.showAgain();
    this.shown?.avatar.dispose();
    this.shown = undefined;
    setText("welcome-news", "The avatar and its pictures have been deleted.");
    return "welcome";
  }

  private async show(scanned: Scanned, signal?: AbortSignal): Promise<void> {
    const { avatar } = await decodeBundle(scanned.bundle);
    if (signal?.aborted) return avatar.dispose();
    this.preview.show(avatar, { turns: true });
    this.shown?.avatar.dispose();
    this.shown = { scanned, avatar };
  }
}
