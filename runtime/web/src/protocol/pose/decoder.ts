// Decodes one sender's poses, in whatever order they come and whichever are missing.
import { newSteps, type Steps } from "./channels";
import { codePhase, Predictor, KEY, PHASES, REFERENCES } from "./payload";
import { RangeReader } from "./range";

/** Half a second of poses. It divides the 256 sequence numbers. */
const SLOTS = 16;
/** Seconds. No group lasts this long, so an older pose with the right number is from another run of the encoder. */
const OLDEST_REFERENCE = 0.25;

export interface CodedPose {
  /** Seconds since this person's motion began. */
  time: number;
  sequence: number;
  payload: Uint8Array;
}

interface Slot extends CodedPose {
  phase: number;
  /** Positioned after the phase. Gone once the pose has been decoded. */
  reader?: RangeReader;
}

export class PoseDecoder {
  private readonly slots: (Slot | undefined)[] = Array.from({ length: SLOTS });
  private readonly steps: Steps[] = Array.from({ length: SLOTS }, newSteps);

  /**
   * Calls `decoded` for this pose, and for those that were waiting for it; the steps are only lent.
   * A repeat is ignored, and a damaged pose is a `WireError`.
   */
  handlePose({ time, sequence, payload }: CodedPose, decoded: (time: number, steps: Steps) => void): void {
    const held = this.slots[sequence % SLOTS];
    if (held?.sequence === sequence && held.time === time) return;
    const reader = new RangeReader(payload);
    const phase = codePhase(reader, KEY);
    this.slots[sequence % SLOTS] = { time, sequence, payload, phase, reader };
    for (let ahead = 0; ahead < PHASES - phase; ahead++) {
      const index = (sequence + ahead) % SLOTS;
      const slot = this.slots[index];
      const references = slot?.reader && this.referencesOf(slot);
      if (!slot?.reader || !references) continue;
      // Emptied meanwhile, so that a damaged pose leaves nothing behind.
      this.slots[index] = undefined;
      new Predictor(slot.phase, references).code(slot.reader, 0, this.steps[index]);
      slot.reader = undefined;
      this.slots[index] = slot;
      decoded(slot.time, this.steps[index]);
    }
  }

  private referencesOf(slot: Slot): Steps[] | undefined {
    const references: Steps[] = [];
    for (const phase of REFERENCES[slot.phase]) {
      const sequence = (slot.sequence - slot.phase + phase) & 0xff;
      const held = this.slots[sequence % SLOTS];
      if (!held || held.reader || held.sequence !== sequence || held.phase !== phase) return undefined;
      if (slot.time < held.time || slot.time - held.time >= OLDEST_REFERENCE) return undefined;
      references.push(this.steps[sequence % SLOTS]);
    }
    return references;
  }
}
