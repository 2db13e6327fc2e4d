// The units of sound, and what the page, the codec's worker and the audio thread say to each other.
import type { Vector3Tuple } from "three";
import type { Seconds } from "../clock";

export const RATE = 48_000;
/** A record's samples, and how long they last. */
export const FRAME = 960;
export const STEP: Seconds = FRAME / RATE;
/** The relay sends four at once. The rest are remembered for their jitter. */
export const MOST_SPEAKERS = 32;

export type Samples = Float32Array<ArrayBuffer>;

export interface Stamp {
  /** Of the first sample: the speaker's motion time, or for one's own voice the audio clock. */
  time: Seconds;
  /** Decibels below full scale. */
  loudness: number;
}

export interface CodedVoice extends Stamp {
  sequence: number;
  payload: Uint8Array;
}

export interface DecodedVoice extends Stamp {
  samples: Samples;
}

/** Where a speaker is, to the listener. */
export interface Source {
  /** In the space of the listener's head, whose left is +X. */
  position: Vector3Tuple;
  /** The audio clock less the time of their pose that is being shown. */
  motionLag?: Seconds;
}

/** A frame from the microphone, on the audio clock. */
export type Captured = { time: Seconds; samples: Samples };
export type Spoken<Voice> = { speaker: number; voice: Voice };
/** How far each mouth that is speaking is open, from 0 to 1. */
export type Mouths = Map<number, number>;

export type ToCodec = { audioThread: MessagePort } | { isMuted: boolean } | Spoken<CodedVoice>;
/** For each frame from the microphone: its decibels, how far it opens the mouth if it is sent, and what to send. */
export type Said = { level: number; mouth: number | undefined; voices: CodedVoice[] };
export type ToAudioThread = { codec: MessagePort } | { sources: Map<number, Source> };

/** Makes room in a table of speakers, by dropping whoever was heard longest ago, and marks this one as heard. */
export function speakerIn<T>(table: Map<number, T>, speaker: number, make: () => T, drop?: (old: T) => void): T {
  const entry = table.get(speaker) ?? make();
  table.delete(speaker);
  for (const [stalest, old] of table) {
    if (table.size < MOST_SPEAKERS) break;
    drop?.(old);
    table.delete(stalest);
  }
  table.set(speaker, entry);
  return entry;
}
