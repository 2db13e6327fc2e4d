// One's own records become datagrams. On a lossy link each travels with those that it rests on. While someone talks,
// a pose waits for the next record of voice and shares its packet, whose headers are larger than either.
import type { Seconds } from "../clock";
import { VOICE_PAUSE } from "../generated/constants/session";
import { MAX_DATAGRAM_BYTES } from "../generated/constants/wire";
import { type Bytes, concatenate } from "../protocol/bytes";
import { POSE_KIND, type WireRecord } from "../protocol/record";
import { LastVoice, References } from "../protocol/redundancy";

export class Outbox {
  readonly ready: Bytes[] = [];
  private readonly references = new References();
  private readonly lastVoice = new LastVoice();
  /** Until when more voice can be expected. */
  private talkingUntil: Seconds = -Infinity;
  private waitingPose: Bytes | undefined;

  handleRecord(now: Seconds, record: WireRecord, isLossy: boolean): void {
    if (record.kind === POSE_KIND) {
      this.sendWaitingPose();
      this.waitingPose = this.references.write(record, isLossy);
      this.handleTimeout(now);
      return;
    }
    const voice = this.lastVoice.write(record, isLossy);
    if (this.waitingPose && this.waitingPose.length + voice.length > MAX_DATAGRAM_BYTES) this.sendWaitingPose();
    this.ready.push(this.waitingPose ? concatenate([this.waitingPose, voice]) : voice);
    this.waitingPose = undefined;
    this.talkingUntil = now + VOICE_PAUSE;
  }

  handleTimeout(now: Seconds): void {
    if (this.talkingUntil <= now) this.sendWaitingPose();
  }

  pollTimeout(): Seconds {
    return this.waitingPose ? this.talkingUntil : Infinity;
  }

  private sendWaitingPose(): void {
    if (this.waitingPose) this.ready.push(this.waitingPose);
    this.waitingPose = undefined;
  }
}
