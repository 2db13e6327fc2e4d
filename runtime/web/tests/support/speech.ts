// Something like speech, sound files, and finding one sound in another.
import { readFileSync, writeFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { MathUtils } from "three";
import { RATE } from "../../src/generated/constants/voice";

/** The first two resonances of five vowels, in hertz. */
const VOWELS = [
  [730, 1090],
  [300, 2200],
  [330, 870],
  [530, 1840],
  [500, 850],
];
const SYLLABLES_PER_SECOND = 4.5;
const WAV_HEADER = 44;
/** Sounds are compared at this fraction of their rate, which keeps the vowels and is quick. */
const DECIMATION = 12;

/** A buzz with a wandering pitch, shaped into syllables. No stretch of it is like another. */
export function babble(seed: number, seconds: number): Float32Array {
  MathUtils.seededRandom(seed);
  const syllables = Array.from({ length: Math.ceil(seconds * SYLLABLES_PER_SECOND) + 1 }, () => ({
    pitch: 110 + 90 * MathUtils.seededRandom(),
    vowel: VOWELS[Math.floor(VOWELS.length * MathUtils.seededRandom())],
  }));
  let phase = 0;
  return Float32Array.from({ length: seconds * RATE }, (_, index) => {
    const place = (index / RATE) * SYLLABLES_PER_SECOND;
    const now = syllables[Math.floor(place)];
    const next = syllables[Math.floor(place) + 1];
    const share = place % 1;
    const pitch = MathUtils.lerp(now.pitch, next.pitch, share);
    phase += (2 * Math.PI * pitch) / RATE;
    let sum = 0;
    for (let overtone = 1; overtone < 14; overtone++) {
      const strength = now.vowel.reduce((all, peak) => all + 1 / (1 + ((overtone * pitch - peak) / 110) ** 2), 0.2);
      sum += (strength / Math.sqrt(overtone)) * Math.sin(overtone * phase);
    }
    return 0.22 * Math.sin(Math.PI * share) ** 2 * sum;
  });
}

/** Mono, in 16 bits. Returns the path. */
export function writeWav(path: string, samples: Float32Array): string {
  const body = Int16Array.from(samples, (sample) => sample * 0x7fff);
  const header = Buffer.alloc(WAV_HEADER);
  header.write("RIFF", 0);
  header.writeUInt32LE(WAV_HEADER - 8 + body.byteLength, 4);
  header.write("WAVEfmt ", 8);
  header.writeUInt32LE(16, 16); // Bytes of format
  header.writeUInt16LE(1, 20); // PCM
  header.writeUInt16LE(1, 22); // Channels
  header.writeUInt32LE(RATE, 24);
  header.writeUInt32LE(2 * RATE, 28); // Bytes a second
  header.writeUInt16LE(2, 32); // Bytes a frame
  header.writeUInt16LE(16, 34); // Bits a sample
  header.write("data", 36);
  header.writeUInt32LE(body.byteLength, 40);
  writeFileSync(path, Buffer.concat([header, Buffer.from(body.buffer)]));
  return path;
}

/** Both ears together, of the last so many samples that `join --hear` has written. */
export function readHeard(path: string, count = Infinity): Float32Array {
  const all = readFileSync(path).subarray(WAV_HEADER);
  const bytes = all.subarray(4 * Math.max(0, (all.length >> 2) - count));
  const sample = (at: number): number => (bytes.readInt16LE(4 * at) + bytes.readInt16LE(4 * at + 2)) / 0x10000;
  return Float32Array.from({ length: bytes.length >> 2 }, (_, at) => sample(at));
}

/** Where in `whole` the piece fits best, in seconds, and the correlation there. */
export async function locate(piece: Float32Array, whole: Float32Array): Promise<{ at: number; likeness: number }> {
  const sought = decimated(piece);
  const searched = decimated(whole);
  const soughtEnergy = sought.reduce((sum, sample) => sum + sample * sample, 0);
  let best = { at: 0, likeness: 0 };
  for (let start = 0; start + sought.length <= searched.length; start++) {
    // A relay in this process must go on passing packets.
    if (start % 128 === 0) await setImmediate();
    let product = 0;
    let energy = 0;
    for (let at = 0; at < sought.length; at++) {
      product += sought[at] * searched[start + at];
      energy += searched[start + at] * searched[start + at];
    }
    const likeness = Math.abs(product) / Math.sqrt(soughtEnergy * energy + 1e-3);
    if (likeness > best.likeness) best = { at: (start * DECIMATION) / RATE, likeness };
  }
  return best;
}

function decimated(samples: Float32Array): Float32Array {
  return Float32Array.from({ length: Math.floor(samples.length / DECIMATION) }, (_, at) =>
    samples.subarray(at * DECIMATION, (at + 1) * DECIMATION).reduce((sum, sample) => sum + sample),
  );
}
