// The parts of voice that need no browser, on a simulated clock.
import assert from "node:assert/strict";
import { test } from "node:test";
import { JAW } from "../../src/body/bones";
import { Jaw } from "../../src/body/jaw";
import { Pose } from "../../src/body/pose";
import { FRAME, FRAME_DURATION, JAW_OPENING, MAX_SPEAKERS, RATE } from "../../src/generated/constants/voice";

import { JitterBuffer } from "../../src/voice/jitter-buffer";
import { decibels } from "../../src/voice/level";
import { BLOCK, Mixer } from "../../src/voice/mixer";
import { SpeakerTable } from "../../src/voice/speaker-table";
import { VoiceActivityDetector } from "../../src/voice/voice-activity";
import { assertNear } from "../support/checks";
import { babble, locate } from "../support/speech";

const SPEECH = babble(1, 4);

/** `delay` is each frame's time on the way, or nothing if it is lost. */
function play(
  delay: (frame: number) => number | undefined,
  motionLag?: number,
): { heard: Float32Array; concealed: number } {
  const arrivals = Array.from({ length: SPEECH.length / FRAME }, (_, frame) => {
    const samples = SPEECH.slice(frame * FRAME, (frame + 1) * FRAME);
    return {
      at: frame * FRAME_DURATION + (delay(frame) ?? 99),
      time: frame * FRAME_DURATION,
      samples,
      loudness: -decibels(samples),
    };
  }).toSorted((a, b) => a.at - b.at);
  const buffer = new JitterBuffer();
  const heard = new Float32Array(SPEECH.length);
  let arrived = 0;
  let concealed = 0;
  for (let start = 0; start < heard.length; start += FRAME) {
    const now = start / RATE;
    for (; arrivals[arrived]?.at <= now; arrived++) buffer.handleVoice(arrivals[arrived].at, arrivals[arrived]);
    const played = buffer.pollFrame(now, motionLag, 0, heard.subarray(start, start + FRAME));
    if (played === "concealed" && now > 2) concealed++;
  }
  return { heard, concealed };
}

async function thirdSecondIn(heard: Float32Array): Promise<{ delay: number; likeness: number }> {
  const { at, likeness } = await locate(SPEECH.subarray(2 * RATE, 3 * RATE), heard);
  return { delay: at - 2, likeness };
}

test("frames that come unevenly and out of order are played whole, and not much later than the slowest", async () => {
  const { heard, concealed } = play((frame) => 0.021 + 0.01 * ((frame * 7) % 5));
  const { delay, likeness } = await thirdSecondIn(heard);
  assert(concealed === 0 && likeness > 0.99 && delay < 0.11, `${concealed} concealed, ${likeness} alike, ${delay} s`);
});

test("a lost frame is made up from the voice's pitch, and the rest keep their time", async () => {
  const { heard, concealed } = play((frame) => (frame % 20 === 5 ? undefined : 0.025));
  const { delay, likeness } = await thirdSecondIn(heard);
  assert(concealed === 5 && likeness > 0.97, `${concealed} concealed, ${likeness} alike`);
  const lost = 105 * FRAME;
  const shift = Math.round(delay * RATE);
  const madeUp = await locate(
    SPEECH.subarray(lost, lost + FRAME / 2),
    heard.subarray(lost + shift, lost + shift + FRAME),
  );
  assert(madeUp.likeness > 0.7, `${madeUp.likeness} alike`);
});

test("sound waits for motion that is shown late", async () => {
  const { delay } = await thirdSecondIn(play(() => 0.025, 0.2).heard);
  assert(delay > 0.15 && delay < 0.2, `${delay} s`);
});

test("the mixer plays a voice from its very first frame, sooner by the output latency", () => {
  const firstMixed = (outputLatency: number): number => {
    const mixer = new Mixer();
    mixer.sources.set(7, { position: [0, 0, 1], motionLag: 0.2 });
    mixer.outputLatency = outputLatency;
    mixer.handleVoice(0, { speaker: 7, voice: { time: 0, loudness: 6, samples: new Float32Array(FRAME).fill(0.5) } });
    for (let start = 0; start < RATE; start += BLOCK) {
      const out = [new Float32Array(BLOCK), new Float32Array(BLOCK)];
      mixer.pollBlock(start / RATE, out);
      if (out[0][0] > 0.3 && mixer.mouths.has(7)) return start / RATE;
    }
    return Infinity;
  };
  assertNear([firstMixed(0), firstMixed(0.08)], [0.16, 0.08], 0.002);
});

test("whoever was heard longest ago makes room for a new speaker", () => {
  const evicted: number[] = [];
  const table = new SpeakerTable<number, string>(String, (_, speaker) => evicted.push(speaker));
  for (let speaker = 0; speaker < MAX_SPEAKERS; speaker++) table.touch(speaker);
  table.touch(0);
  assert.equal(table.touch(99), "99");
  assert.deepEqual(evicted, [1]);
  assert.equal(table.entries.size, MAX_SPEAKERS);
});

test("only speech and 0.3 s after it are sent, and nothing while muted", () => {
  const detector = new VoiceActivityDetector();
  const sent = (level: number, isMuted = false): number =>
    Array.from({ length: 100 }, () => detector.handleLevel(level, isMuted)).filter(Boolean).length;
  assert.deepEqual([sent(-60), sent(-20), sent(-60), sent(-20, true)], [0, 100, 14, 0]);
});

test("a tracker's vowels come before the voice until it has long been quiet", () => {
  const jaw = new Jaw();
  const opening = (now: number, vowel: number): number => {
    const pose = new Pose();
    pose.face[0] = vowel;
    jaw.handlePose(now, 1, pose);
    return Math.round((20 * pose.rotations[JAW].x) / JAW_OPENING);
  };
  assert.deepEqual([opening(0, 0), opening(1, 0.4), opening(2, 0), opening(20, 0)], [10, 4, 0, 10]);
});
