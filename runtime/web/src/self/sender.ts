// Codes one's own poses and faces, and hands them and one's voice to the link.
import { TrackedFace } from "../body/face";
import { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import { isCodable, Quantiser } from "../body/steps";
import type { Seconds } from "../clock";
import { OLDEST_CAPTURE } from "../generated/constants/face_stream";
import type { Link } from "../link/link";
import { FaceEncoder } from "../protocol/face/encoder";
import { PoseEncoder } from "../protocol/pose/encoder";
import { VOICE_KIND, wrapTime } from "../protocol/record";
import type { CodedVoice } from "../voice/frame";
import { echoJaw } from "./jaw-echo";
import { Pacer } from "./pacer";

export class Sender {
  private readonly pacer = new Pacer();
  private readonly encoder = new PoseEncoder();
  private readonly facePacer = new Pacer();
  private readonly faceEncoder = new FaceEncoder();
  private readonly tracked = new TrackedFace();
  private readonly sent = new Pose();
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

  /** Call it for each new face, and now and then while there is none, so that viewers are told again. */
  handleFace(now: Seconds, tracked: TrackedFace, capturedAt: Seconds = now): void {
    this.tracked.copy(tracked);
    const { motionBegan } = this.link;
    const time = Math.max(capturedAt, now - OLDEST_CAPTURE);
    if (!this.quantiser || motionBegan === undefined || !this.facePacer.handleTime(time)) return;
    const record = this.faceEncoder.encode(time - motionBegan, tracked);
    if (record) this.link.sendRecord(record);
  }

  handlePose(now: Seconds, pose: Pose): void {
    const { quantiser } = this;
    const { motionBegan } = this.link;
    if (!quantiser || motionBegan === undefined || !this.pacer.handleTime(now) || !isCodable(pose)) return;
    const sent = echoJaw(this.sent.copy(pose), this.tracked);
    const record = this.encoder.encode(now - motionBegan, (steps, isKey) => quantiser.quantise(sent, steps, isKey));
    if (record) this.link.sendRecord(record);
  }
}
