// On a link that loses packets, each pose or face travels with those it rests on, so a loss spoils no other.
// Each record of voice travels with the one before it.
import { MAX_DATAGRAM_BYTES, REORDERING_TICKS, VOICE_GAP_TICKS } from "../generated/constants/wire";
import { type Bytes, concatenate } from "./bytes";
import { type WireRecord, writeRecord } from "./record";

export class References {
  /** The latest record of layer 0, and those of layer 1 since. */
  private bytes: Bytes = new Uint8Array();
  private keyTime: number | undefined;

  write(record: WireRecord, isLossy: boolean): Bytes {
    const alone = writeRecord(record);
    const isLate = this.keyTime !== undefined && ticksBetween(record.time, this.keyTime) < REORDERING_TICKS;
    if (record.layer === 0 && !isLate) {
      this.keyTime = record.time;
      this.bytes = new Uint8Array();
    }
    if (isLate || this.bytes.length + alone.length > MAX_DATAGRAM_BYTES) return alone;
    const together = concatenate([this.bytes, alone]);
    if (record.layer < 2) this.bytes = together;
    return isLossy ? together : alone;
  }
}

export class LastVoice {
  private bytes: Bytes = new Uint8Array();
  private time = 0;

  write(record: WireRecord, isLossy: boolean): Bytes {
    const gap = ticksBetween(this.time, record.time);
    const last = this.bytes;
    this.bytes = writeRecord(record);
    this.time = record.time;
    return isLossy && gap > 0 && gap < VOICE_GAP_TICKS ? concatenate([last, this.bytes]) : this.bytes;
  }
}

function ticksBetween(earlier: number, later: number): number {
  return (later - earlier) & 0xffff;
}
