// Decodes one sender's frames, in whatever order they come and whichever are missing.
import { codePhase, KEY, PHASES, REFERENCES } from "./phase";
import { type Coder, RangeReader } from "./range";

/** Half a second of frames. It divides the 256 sequence numbers. */
const SLOTS = 16;
/** Seconds. No group lasts this long, so an older frame with the right number is from another run of the encoder. */
const OLDEST_REFERENCE = 0.25;

export interface CodedFrame {
  /** Seconds since this person's motion began. */
  time: number;
  sequence: number;
  payload: Uint8Array;
}

interface Slot extends CodedFrame {
  phase: number;
  /** Positioned after the phase. Gone once the frame has been decoded. */
  reader?: RangeReader;
}

/** Reads all that follows the phase into `steps`. */
type ReadSteps = (reader: Coder, phase: number, references: Int32Array[], steps: Int32Array) => void;

export class LayeredDecoder {
  private readonly slots: (Slot | undefined)[] = Array.from({ length: SLOTS });
  private readonly steps: Int32Array[];

  constructor(
    newSteps: () => Int32Array,
    private readonly read: ReadSteps,
  ) {
    this.steps = Array.from({ length: SLOTS }, newSteps);
  }

  /**
   * Calls `decoded` for this frame, and for those that were waiting for it; the steps are only lent.
   * A repeat is ignored, and a damaged frame is a `WireError`.
   */
  handleFrame({ time, sequence, payload }: CodedFrame, decoded: (time: number, steps: Int32Array) => void): void {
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
      // Emptied meanwhile, so that a damaged frame leaves nothing behind.
      this.slots[index] = undefined;
      this.read(slot.reader, slot.phase, references, this.steps[index]);
      slot.reader = undefined;
      this.slots[index] = slot;
      decoded(slot.time, this.steps[index]);
    }
  }

  private referencesOf(slot: Slot): Int32Array[] | undefined {
    const references: Int32Array[] = [];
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
