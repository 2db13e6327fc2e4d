// Puts one sender's frames into groups, and leaves out those that say nothing new.
import { KEY_AFTER, STILL_COPIES, STILL_INTERVAL } from "../../generated/constants/pose_codec";
import { type WireRecord, wrapTime } from "../record";
import { codePhase, KEY, layerOf, PHASES, REFERENCES } from "./phase";
import { type Coder, RangeWriter } from "./range";

/** Writes all that follows the phase. */
type WriteSteps = (writer: Coder, phase: number, references: Int32Array[], steps: Int32Array) => void;

export class LayeredEncoder {
  /** The last frame that was written. */
  readonly last: Int32Array;
  private readonly group: Int32Array[];
  private sequence = 0;
  private phase = KEY;
  private copies = 0;
  private lastKey = -Infinity;

  constructor(
    private readonly kind: number,
    newSteps: () => Int32Array,
    private readonly write: WriteSteps,
  ) {
    this.last = newSteps();
    this.group = Array.from({ length: PHASES }, newSteps);
  }

  /** The phase that a frame at `time` is due to have. It may be made a key instead. */
  phaseAt(time: number): number {
    return isWithin(time - this.lastKey, KEY_AFTER) ? this.phase : KEY;
  }

  /** Returns nothing while nothing changes, and no key is due. */
  encode(time: number, phase: number, steps: Int32Array): WireRecord | undefined {
    this.copies = steps.every((value, channel) => value === this.last[channel]) ? this.copies + 1 : 1;
    if (this.copies > STILL_COPIES && isWithin(time - this.lastKey, STILL_INTERVAL)) return undefined;

    const references = REFERENCES[phase].map((reference) => this.group[reference]);
    const writer = new RangeWriter();
    codePhase(writer, phase);
    this.write(writer, phase, references, steps);
    this.group[phase].set(steps);
    this.last.set(steps);
    this.phase = (phase + 1) % PHASES;
    this.sequence = (this.sequence + 1) & 0xff;
    if (phase === KEY) this.lastKey = time;
    const { kind, sequence } = this;
    return { kind, layer: layerOf(phase), sender: 0, sequence, time: wrapTime(time), payload: writer.finish() };
  }
}

/** Time that has gone back counts as long ago, so that a keyframe starts the stream afresh. */
export function isWithin(elapsed: number, limit: number): boolean {
  return elapsed >= 0 && elapsed < limit;
}
