// The stored traces that actors/voice reproduces too. Each file says what its columns are.
import { test } from "node:test";
import jitterTrace from "../../../../schemas/vectors/jitter-buffer-1.json";
import pannerTrace from "../../../../schemas/vectors/panner-1.json";
import activityTrace from "../../../../schemas/vectors/voice-activity-1.json";
import { FRAME, FRAME_DURATION, RATE } from "../../src/generated/constants/voice";
import { DuplicateFilter } from "../../src/voice/duplicate-filter";
import { JitterBuffer } from "../../src/voice/jitter-buffer";
import { decibels, MouthEnvelope } from "../../src/voice/level";
import { BLOCK, softClip } from "../../src/voice/mixer";
import { Panner } from "../../src/voice/panner";
import { VoiceActivityDetector } from "../../src/voice/voice-activity";
import { checkTrace, type Row, takeArrived } from "../support/trace";

/** So many samples of a 500 Hz sine. */
function tone(amplitude: number, length: number): Float32Array {
  return Float32Array.from({ length }, (_, index) => amplitude * Math.sin((2 * Math.PI * 500 * index) / RATE));
}

interface JitterInputs {
  arrivals: Row[];
  polls: number;
  motionLag: number | null;
  outputLatency: number;
}

test("the jitter buffer follows its trace", () => {
  checkTrace<JitterInputs>(jitterTrace, ({ arrivals, polls, motionLag, outputLatency }) => {
    const inFlight = [...arrivals];
    const duplicates = new DuplicateFilter();
    const buffer = new JitterBuffer();
    return Array.from({ length: polls }, (_, poll) => {
      const now = poll * FRAME_DURATION;
      for (const [arrived, time, loudness] of takeArrived(inFlight, now)) {
        if (duplicates.admit(time)) buffer.handleVoice(arrived, { time, loudness, samples: new Float32Array(FRAME) });
      }
      const played = buffer.pollFrame(now, motionLag ?? undefined, outputLatency, new Float32Array(FRAME));
      if (played === undefined) return [];
      return [played === "concealed" ? -1 : played];
    });
  });
});

test("the panner and the limiter follow their trace", () => {
  checkTrace(pannerTrace, ({ amplitude, positions }) => {
    const voice = tone(amplitude, positions.length * FRAME);
    const mixed = [new Float32Array(voice.length), new Float32Array(voice.length)];
    const panner = new Panner();
    for (let start = 0; start < voice.length; start += BLOCK) {
      const [x, y, z] = positions[Math.floor(start / FRAME)];
      const out = mixed.map((ear) => ear.subarray(start, start + BLOCK));
      panner.mix([x, y, z], voice.subarray(start, start + BLOCK), out);
    }
    const outputs: Row[] = [];
    for (let at = 0; at < voice.length; at += 67) outputs.push(mixed.map((ear) => softClip(ear[at])));
    return outputs;
  });
});

test("voice activity and the mouth follow their trace", () => {
  checkTrace(activityTrace, ({ frames }) => {
    const detector = new VoiceActivityDetector();
    const envelope = new MouthEnvelope();
    return frames.map(([amplitude, isMuted]) => {
      const level = decibels(tone(amplitude, FRAME));
      const isSent = detector.handleLevel(level, isMuted === 1) ? 1 : 0;
      return [level, isSent, envelope.handleLevel(level)];
    });
  });
});
