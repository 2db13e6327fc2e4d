// One encoding for every viewer.
import { KEY_AFTER, POSITION_INTERVAL, STILL_COPIES, STILL_INTERVAL } from "../../generated/constants/pose_codec";
import { POSE_KIND, type WireRecord, wrapTime } from "../record";
import { areEqual, newSteps, type Steps, valueOf } from "./channels";
import { codePhase, Predictor, KEY, layerOf, PHASES, REFERENCES } from "./payload";
import { RangeWriter } from "./range";

export class PoseEncoder {
  private sequence = 0;
  private phase = KEY;
  private readonly group: Steps[] = Array.from({ length: PHASES }, newSteps);
  private readonly last = newSteps();
  private copies = 0;
  private lastKey = -Infinity;
  private lastPosition = -Infinity;

  /** `choose` is given the last pose's steps to change. Returns nothing while the person is still. */
  encode(time: number, choose: (steps: Steps, isKey: boolean) => void): WireRecord | undefined {
    const phase = isWithin(time - this.lastKey, KEY_AFTER) ? this.phase : KEY;
    const steps = this.last.slice();
    choose(steps, phase === KEY);
    this.copies = areEqual(steps, this.last) ? this.copies + 1 : 1;
    if (this.copies > STILL_COPIES && isWithin(time - this.lastKey, STILL_INTERVAL)) return undefined;

    const references = REFERENCES[phase].map((reference) => this.group[reference]);
    const predictor = new Predictor(phase, references);
    const writer = new RangeWriter();
    codePhase(writer, phase);
    predictor.code(writer, predictor.bestExtrapolation(steps), steps);
    this.group[phase].set(steps);
    this.last.set(steps);
    this.phase = (phase + 1) % PHASES;
    this.sequence = (this.sequence + 1) & 0xff;

    let position: WireRecord["position"];
    if (phase === KEY) this.lastKey = time;
    if (phase === KEY && !isWithin(time - this.lastPosition, POSITION_INTERVAL)) {
      this.lastPosition = time;
      position = [Math.round(valueOf(steps, 0) * 10), Math.round(valueOf(steps, 2) * 10)];
    }
    const layer = layerOf(phase);
    const sequence = this.sequence;
    return { kind: POSE_KIND, layer, sender: 0, sequence, time: wrapTime(time), position, payload: writer.finish() };
  }
}

/** Time that has gone back counts as long ago, so that a keyframe starts the stream afresh. */
function isWithin(elapsed: number, limit: number): boolean {
  return elapsed >= 0 && elapsed < limit;
}
