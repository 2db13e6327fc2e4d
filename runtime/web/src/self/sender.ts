// Codes one's own poses, and hands them and one's voice to the link.
import type { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import { Quantiser } from "../body/steps";
import { clockNow, type Seconds } from "../clock";
import type { Link } from "../link/link";
import { PoseEncoder } from "../protocol/pose/encoder";
import { VOICE_KIND, wrapTime } from "../protocol/record";
import { Repeats, VoiceRepeats } from "../protocol/repeats";
import type { CodedVoice } from "../voice/frame";
import { Pace } from "./pace";
import { Pairing } from "./pairing";

export class Sender {
  private readonly pace = new Pace();
  private readonly encoder = new PoseEncoder();
  private readonly repeats = new Repeats();
  private readonly voiceRepeats = new VoiceRepeats();
  private readonly pairing = new Pairing((datagram) => this.link.current?.sendDatagram(datagram));
  private quantiser: Quantiser | undefined;

  constructor(private readonly link: Link) {}

  /** Errors are kept smallest on this skeleton. Nothing is sent until there is one. */
  fit(skeleton: Skeleton): void {
    this.quantiser = new Quantiser(skeleton);
  }

  handleVoice(voice: CodedVoice): void {
    const { current, motionBegan } = this.link;
    const record = { ...voice, kind: VOICE_KIND, layer: 0, sender: 0, time: wrapTime(voice.time - motionBegan) };
    if (current) this.pairing.handleVoice(clockNow(), this.voiceRepeats.datagramFor(record, current.isLossy));
  }

  handlePose(now: Seconds, pose: Pose): void {
    const { quantiser, link } = this;
    this.pairing.handleTime(now);
    if (!quantiser || !link.current || !this.pace.handleTime(now)) return;
    const record = this.encoder.encode(now - link.motionBegan, (steps, isKey) =>
      quantiser.quantise(pose, steps, isKey),
    );
    if (record) this.pairing.handlePose(now, this.repeats.datagramFor(record, link.current.isLossy));
  }
}
