// A zstd frame of geometry, which may not grow past its limit. Browsers have no decoder of their own.
import { Decompress } from "fzstd";
import { concatenate, WireError } from "./bytes";
import { requireWithin } from "./manifest";

const MAX_GEOMETRY_BYTES = 16 << 20;
/** The decoder moves its whole window after each block, so a few bytes of tiny blocks could take it hours. */
const MAX_BYTES_MOVED = 2 ** 35;
/** Each sets a window aside. An encoder writes one. */
const MAX_FRAMES = 16;
const DAMAGED = "it is damaged at its compressed geometry";

// RFC 8878, section 3.1.
const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const REPEATED_BYTE_BLOCK = 1;

export function unzip(part: Uint8Array): Uint8Array {
  checkFrames(part);
  const blocks: Uint8Array[] = [];
  let total = 0;
  try {
    new Decompress((block) => {
      total += block.length;
      requireWithin(total, MAX_GEOMETRY_BYTES, "bytes of geometry");
      blocks.push(block);
    }).push(part, true);
  } catch (error) {
    throw error instanceof WireError ? error : new WireError(DAMAGED, { cause: error });
  }
  return concatenate(blocks);
}

/** fzstd sets aside whatever a frame's header asks for, so every header is read first. */
function checkFrames(part: Uint8Array): void {
  let at = 0;
  const take = (bytes: number): number => {
    if (at + bytes > part.length) throw new WireError(DAMAGED);
    return part.subarray(at, (at += bytes)).reduceRight((number, byte) => number * 256 + byte, 0);
  };
  let moved = 0;
  for (let frames = 1; at < part.length; frames++) {
    requireWithin(frames, MAX_FRAMES, "frames of compressed geometry");
    const magic = take(4);
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      const length = take(4);
      at += length;
      continue;
    }
    if (magic !== FRAME_MAGIC) throw new WireError(DAMAGED);
    const descriptor = take(1);
    const statedWindow = descriptor & SINGLE_SEGMENT ? undefined : 2 ** (10 + (take(1) >> 3));
    // A dictionary's id.
    take([0, 1, 2, 4][descriptor & 3]);
    const contentSize = take([statedWindow ? 0 : 1, 2, 4, 8][descriptor >> 6]);
    const window = statedWindow ?? contentSize;
    requireWithin(window, MAX_GEOMETRY_BYTES, "bytes of geometry");
    for (let isLast = false; !isLast;) {
      const block = take(3);
      isLast = (block & 1) === 1;
      at += ((block >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : block >> 3;
      requireWithin((moved += window), MAX_BYTES_MOVED, "bytes moved to unzip it");
    }
    if (descriptor & HAS_CHECKSUM) take(4);
  }
}
