// Brings the body from a wrong guess back to the truth without a jump.
import { Quaternion } from "three";
import { BONE_COUNT } from "../body/bones";
import { clamp, minimumJerk } from "../body/math";
import { Pose } from "../body/pose";
import type { Seconds } from "../clock";

const RETURN: Seconds = 0.16;
const MOST_MISTAKES = 8;
/** Metres. From further off than this the hips jump back, since sliding there would look worse. */
const FURTHEST_RETURN = 0.5;

/** What the curve gave when news came, and what the news says it should have been. */
interface Mistake {
  noticed: Seconds;
  shown: Pose;
  truth: Pose;
}

const mended = new Pose();
const turn = new Quaternion();

export class Mistakes {
  /** Newest first. Each fades on its own, so a run of them cannot keep the first from fading. */
  private readonly all: Mistake[] = [];

  add(noticed: Seconds, shown: Pose, truth: Pose): void {
    const oldest = this.all.at(-1);
    const isSpare = oldest && (this.all.length === MOST_MISTAKES || noticed - oldest.noticed >= RETURN);
    const mistake = (isSpare && this.all.pop()) || { noticed, shown: new Pose(), truth: new Pose() };
    mistake.noticed = noticed;
    mistake.truth.copy(truth);
    mistake.shown.copy(shown);
    if (shown.hips.distanceTo(truth.hips) > FURTHEST_RETURN) mistake.shown.hips.copy(truth.hips);
    this.all.unshift(mistake);
  }

  /** Puts what is left of each mistake back into `pose`. */
  applyTo(pose: Pose, now: Seconds): void {
    for (const { noticed, shown, truth } of this.all) {
      if (now - noticed >= RETURN) break;
      const left = 1 - minimumJerk((now - noticed) / RETURN);
      mended.mix([truth, shown], [1 - left, left]);
      pose.hips.add(mended.hips).sub(truth.hips);
      // As a turn rather than a sum, so that it means the same once the limb has moved on.
      for (let bone = 0; bone < BONE_COUNT; bone++) {
        if (mended.rotations[bone].equals(truth.rotations[bone])) continue;
        pose.rotations[bone].premultiply(turn.copy(truth.rotations[bone]).invert().premultiply(mended.rotations[bone]));
      }
      pose.face.forEach((value, slot) => (pose.face[slot] = clamp(value + mended.face[slot] - truth.face[slot], 0, 1)));
    }
  }
}
