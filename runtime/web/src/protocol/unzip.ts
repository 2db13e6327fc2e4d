// A zstd frame of geometry, which may not grow past its limit. Browsers have no decoder of their own.
import { Decompress } from "fzstd";
import { concatenate } from "./bytes";
import { requireWithin } from "./manifest";

const MAX_GEOMETRY_BYTES = 16 << 20;

export function unzip(part: Uint8Array): Uint8Array {
  requireWithin(windowOf(part), MAX_GEOMETRY_BYTES, "bytes of geometry");
  const blocks: Uint8Array[] = [];
  let total = 0;
  new Decompress((block) => {
    total += block.length;
    requireWithin(total, MAX_GEOMETRY_BYTES, "bytes of geometry");
    blocks.push(block);
  }).push(part, true);
  return concatenate(blocks);
}

/** What a zstd frame's header asks the decoder to set aside, which fzstd does unchecked (RFC 8878, 3.1.1.1). */
function windowOf(frame: Uint8Array): number {
  const descriptor = frame[4];
  const isSingleSegment = (descriptor & 0x20) !== 0;
  if (!isSingleSegment) return 2 ** (10 + (frame[5] >> 3));
  const start = 5 + [0, 1, 2, 4][descriptor & 3];
  return frame.subarray(start, start + 2 ** (descriptor >> 6)).reduceRight((size, byte) => size * 256 + byte, 0);
}
