// One's own records become datagrams. On a lossy link each travels with those that it rests on. A packet's headers are
// larger than any record, so a pose and a face wait for each other if the other is nearly due, and while someone talks
// both wait for the next voice.
import type { Seconds } from "../clock";
import { PACING_SLACK, POSE_INTERVAL } from "../generated/constants/pose_codec";
import { SHARING_WAIT, VOICE_PAUSE } from "../generated/constants/session";
import { MAX_DATAGRAM_BYTES } from "../generated/constants/wire";
import { type Bytes, concatenate } from "../protocol/bytes";
import { POSE_KIND, VOICE_KIND, type WireRecord } from "../protocol/record";
import { LastVoice, References } from "../protocol/redundancy";

/** The poses, or the faces. */
class Stream {
  readonly references = new References();
  isWaiting = false;
  /** By when the next should have come. */
  due: Seconds = -Infinity;
}

export class Outbox {
  readonly ready: Bytes[] = [];
  private readonly poses = new Stream();
  private readonly faces = new Stream();
  private readonly lastVoice = new LastVoice();
  /** Until when more voice can be expected. */
  private talkingUntil: Seconds = -Infinity;
  /** Until when a pose waits for a face, or a face for a pose. */
  private sharingUntil: Seconds = -Infinity;
  /** The datagram that is being gathered. */
  private waiting: Bytes | undefined;

  handleRecord(now: Seconds, record: WireRecord, isLossy: boolean): void {
    if (record.kind === VOICE_KIND) {
      this.gather(this.lastVoice.write(record, isLossy));
      this.talkingUntil = now + VOICE_PAUSE;
      return this.send();
    }
    const own = record.kind === POSE_KIND ? this.poses : this.faces;
    const other = record.kind === POSE_KIND ? this.faces : this.poses;
    if (own.isWaiting) this.send();
    this.gather(own.references.write(record, isLossy));
    own.isWaiting = true;
    own.due = now + POSE_INTERVAL + PACING_SLACK;
    this.sharingUntil = !other.isWaiting && other.due - now <= SHARING_WAIT ? other.due : -Infinity;
    this.handleTimeout(now);
  }

  handleTimeout(now: Seconds): void {
    if (this.pollTimeout() <= now) this.send();
  }

  pollTimeout(): Seconds {
    return this.waiting ? Math.max(this.talkingUntil, this.sharingUntil) : Infinity;
  }

  private gather(records: Bytes): void {
    if (this.waiting && this.waiting.length + records.length > MAX_DATAGRAM_BYTES) this.send();
    this.waiting = this.waiting ? concatenate([this.waiting, records]) : records;
  }

  private send(): void {
    if (this.waiting) this.ready.push(this.waiting);
    this.waiting = undefined;
    this.poses.isWaiting = false;
    this.faces.isWaiting = false;
  }
}
