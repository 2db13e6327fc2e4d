// While someone talks, each pose waits for the next record of voice and shares its packet, whose headers are
// larger than either.
import type { Seconds } from "../clock";
import { type Bytes, concatenate } from "../protocol/bytes";
import { MAX_DATAGRAM_BYTES } from "../protocol/record";
import { STEP } from "../voice/frame";

/** With no voice for this long, none is about to come. */
const PAUSE: Seconds = 1.5 * STEP;

export class Pairing {
  private pose: Bytes | undefined;
  private lastVoice: Seconds = -Infinity;

  constructor(private readonly send: (datagram: Bytes) => void) {}

  handleVoice(now: Seconds, voice: Bytes): void {
    if (this.pose && this.pose.length + voice.length > MAX_DATAGRAM_BYTES) this.flush();
    this.send(this.pose ? concatenate([this.pose, voice]) : voice);
    [this.pose, this.lastVoice] = [undefined, now];
  }

  handlePose(now: Seconds, pose: Bytes): void {
    this.flush();
    this.pose = pose;
    this.handleTime(now);
  }

  handleTime(now: Seconds): void {
    if (now - this.lastVoice > PAUSE) this.flush();
  }

  private flush(): void {
    if (this.pose) this.send(this.pose);
    this.pose = undefined;
  }
}
