// Frames of voice, and the messages between the page, the codec's worker and the audio thread.
import type { Vector3Tuple } from "three";
import type { Seconds } from "../clock";

export type Samples = Float32Array<ArrayBuffer>;

export interface VoiceHeader {
  /** Of the first sample: the speaker's motion time, or for one's own voice the audio clock. */
  time: Seconds;
  /** Decibels below full scale. */
  loudness: number;
}

export interface CodedVoice extends VoiceHeader {
  sequence: number;
  payload: Uint8Array;
}

export interface DecodedVoice extends VoiceHeader {
  samples: Samples;
}

/** Where a speaker is, to the listener. */
export interface VoiceSource {
  /** In the space of the listener's head, whose left is +X. */
  position: Vector3Tuple;
  /** The audio clock less the time of their pose that is being shown. */
  motionLag?: Seconds;
}

/** From the microphone. */
export interface CapturedFrame {
  /** On the audio clock. */
  time: Seconds;
  samples: Samples;
}

/** What became of a captured frame. */
export interface EncoderOutput {
  /** In decibels. */
  level: number;
  /** Nothing if it is not sent. */
  mouth: Mouth | undefined;
  /** What to send. */
  voices: CodedVoice[];
}

export interface FromSpeaker<Voice> {
  speaker: number;
  voice: Voice;
}

/** What a voice does to its speaker's mouth. Each is from 0 to 1. */
export interface Mouth {
  /** By loudness alone, for a jaw that is only a bone. */
  opening: number;
  /** Of those in schemas/expressions.json. */
  visemes: number[];
}

/** Of those who are speaking. */
export type Mouths = Map<number, Mouth>;

export type ToCodec = { audioThread: MessagePort } | { isMuted: boolean } | FromSpeaker<CodedVoice>;
export type ToAudioThread = { codec: MessagePort } | { sources: Map<number, VoiceSource>; outputLatency: Seconds };
