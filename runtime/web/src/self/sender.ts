// Codes one's own poses and hands them to the link.
import type { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import { Quantiser } from "../body/steps";
import type { Seconds } from "../clock";
import type { Link } from "../link/link";
import { PoseEncoder } from "../protocol/pose/encoder";
import { Repeats } from "../protocol/repeats";
import { Pace } from "./pace";

export class Sender {
  private readonly pace = new Pace();
  private readonly encoder = new PoseEncoder();
  private readonly repeats = new Repeats();
  private quantiser: Quantiser | undefined;

  constructor(private readonly link: Link) {}

  /** Errors are kept smallest on this skeleton. Nothing is sent until there is one. */
  fit(skeleton: Skeleton): void {
    this.quantiser = new Quantiser(skeleton);
  }

  handlePose(now: Seconds, pose: Pose): void {
    const { quantiser, link } = this;
    if (!quantiser || !link.current || !this.pace.handleTime(now)) return;
    const record = this.encoder.encode(now - link.motionBegan, (steps, isKey) =>
      quantiser.quantise(pose, steps, isKey),
    );
    if (record) link.current.sendDatagram(this.repeats.datagramFor(record, link.current.isLossy));
  }
}
