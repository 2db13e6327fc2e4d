// One encoding for every viewer.
import { POSITION_INTERVAL } from "../../generated/constants/pose_codec";
import { isWithin, LayeredEncoder } from "../layered/encoder";
import { KEY } from "../layered/phase";
import { POSE_KIND, type WireRecord } from "../record";
import { newSteps, type Steps, valueOf } from "./channels";
import { Predictor } from "./payload";

export class PoseEncoder {
  private readonly layers = new LayeredEncoder(POSE_KIND, newSteps, (writer, phase, references, steps) => {
    const predictor = new Predictor(phase, references);
    predictor.code(writer, predictor.bestExtrapolation(steps), steps);
  });
  private lastPosition = -Infinity;

  /** `choose` is given the last pose's steps to change. Returns nothing while the person is still. */
  encode(time: number, choose: (steps: Steps, isKey: boolean) => void): WireRecord | undefined {
    const phase = this.layers.phaseAt(time);
    const steps = this.layers.last.slice();
    choose(steps, phase === KEY);
    const record = this.layers.encode(time, phase, steps);
    if (record && phase === KEY && !isWithin(time - this.lastPosition, POSITION_INTERVAL)) {
      this.lastPosition = time;
      record.position = [Math.round(valueOf(steps, 0) * 10), Math.round(valueOf(steps, 2) * 10)];
    }
    return record;
  }
}
