// On a link that loses packets, each pose travels with those it rests on, so a loss spoils no other.
// Each record of voice travels with the one before it.
import { type Bytes, concatenate } from "./bytes";
import { MAX_DATAGRAM_BYTES, type WireRecord, writeRecord } from "./record";

export class Repeats {
  /** The latest record of layer 0, and those of layer 1 since. */
  private references: Bytes = new Uint8Array();

  datagramFor(record: WireRecord, isLossy: boolean): Bytes {
    const alone = writeRecord(record);
    const together = record.layer === 0 ? alone : concatenate([this.references, alone]);
    if (together.length > MAX_DATAGRAM_BYTES) return alone;
    if (record.layer < 2) this.references = together;
    return isLossy ? together : alone;
  }
}

export class VoiceRepeats {
  private last: { sequence: number; bytes: Bytes } | undefined;

  datagramFor(record: WireRecord, isLossy: boolean): Bytes {
    const [last, bytes] = [this.last, writeRecord(record)];
    this.last = { sequence: record.sequence, bytes };
    const followsOn = last && ((last.sequence + 1) & 0xff) === record.sequence;
    return isLossy && followsOn ? concatenate([last.bytes, bytes]) : bytes;
  }
}
