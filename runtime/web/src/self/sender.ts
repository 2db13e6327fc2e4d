// Codes one's own poses, and hands them and one's voice to the link.
import type { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import { isCodable, Quantiser } from "../body/steps";
import type { Seconds } from "../clock";
import type { Link } from "../link/link";
import { PoseEncoder } from "../protocol/pose/encoder";
import { VOICE_KIND, wrapTime } from "../protocol/record";
import type { CodedVoice } from "../voice/frame";
import { Pacer } from "./pacer";

export class Sender {
  private readonly pacer = new Pacer();
  private readonly encoder = new PoseEncoder();
  private quantiser: Quantiser | undefined;

  constructor(private readonly link: Link) {}

  /** Errors are kept smallest on this skeleton. Nothing is sent until there is one. */
  fit(skeleton: Skeleton): void {
    this.quantiser = new Quantiser(skeleton);
  }

  handleVoice(voice: CodedVoice): void {
    const { motionBegan } = this.link;
    if (motionBegan === undefined) return;
    this.link.sendRecord({ ...voice, kind: VOICE_KIND, layer: 0, sender: 0, time: wrapTime(voice.time - motionBegan) });
  }

  handlePose(now: Seconds, pose: Pose): void {
    const { quantiser } = this;
    const { motionBegan } = this.link;
    if (!quantiser || motionBegan === undefined || !this.pacer.handleTime(now) || !isCodable(pose)) return;
    const record = this.encoder.encode(now - motionBegan, (steps, isKey) => quantiser.quantise(pose, steps, isKey));
    if (record) this.link.sendRecord(record);
  }
}
