// Brings the body from a wrong prediction back to the truth without a jump.
import { Quaternion } from "three";
import { BONE_COUNT } from "../body/bones";
import { clamp, minimumJerk } from "../body/math";
import { EXPRESSION_COUNT, Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { ERROR_FADE_TIME, MAX_ERRORS, MAX_FADED_DISTANCE } from "../generated/constants/playout";

/** What the curve gave before a pose arrived, and what it gives for the same instant since. */
interface PredictionError {
  noticed: Seconds;
  predicted: Pose;
  actual: Pose;
}

const faded = new Pose();
const turn = new Quaternion();

export class PredictionErrors {
  /** Newest first. Each fades on its own, so a run of them cannot keep the first from fading. */
  private readonly errors: PredictionError[] = [];

  /** Keeps copies. It may move the hips of `predicted`. */
  add(noticed: Seconds, predicted: Pose, actual: Pose): void {
    if (predicted.hips.distanceTo(actual.hips) > MAX_FADED_DISTANCE) predicted.hips.copy(actual.hips);
    if (predicted.equals(actual)) return;
    const error = this.takeSpare(noticed) ?? { noticed, predicted: new Pose(), actual: new Pose() };
    error.noticed = noticed;
    error.predicted.copy(predicted);
    error.actual.copy(actual);
    this.errors.unshift(error);
  }

  /** Puts what is left of each error back into `pose`. */
  applyTo(pose: Pose, now: Seconds): void {
    for (const { noticed, predicted, actual } of this.errors) {
      if (now - noticed >= ERROR_FADE_TIME) break;
      const remaining = 1 - minimumJerk((now - noticed) / ERROR_FADE_TIME);
      faded.mix([actual, predicted], [1 - remaining, remaining]);
      pose.hips.add(faded.hips).sub(actual.hips);
      // As a turn rather than a sum, so that it means the same once the limb has moved on.
      for (let bone = 0; bone < BONE_COUNT; bone++) {
        if (faded.rotations[bone].equals(actual.rotations[bone])) continue;
        turn.copy(actual.rotations[bone]).invert().premultiply(faded.rotations[bone]);
        pose.rotations[bone].premultiply(turn);
      }
      for (let slot = 0; slot < EXPRESSION_COUNT; slot++) {
        pose.face[slot] = clamp(pose.face[slot] + faded.face[slot] - actual.face[slot], 0, 1);
      }
    }
  }

  /** The oldest, to be used again, if it has faded or there is no room for another. */
  private takeSpare(now: Seconds): PredictionError | undefined {
    const oldest = this.errors.at(-1);
    const hasFaded = oldest !== undefined && now - oldest.noticed >= ERROR_FADE_TIME;
    return hasFaded || this.errors.length === MAX_ERRORS ? this.errors.pop() : undefined;
  }
}
