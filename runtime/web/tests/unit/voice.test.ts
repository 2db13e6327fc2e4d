// The parts of voice that need no browser, on a simulated clock.
import assert from "node:assert/strict";
import { test } from "node:test";
import { JAW } from "../../src/body/bones";
import { Jaw, JAW_OPENING } from "../../src/body/jaw";
import { Pose } from "../../src/body/pose";
import { readRecords, VOICE_KIND } from "../../src/protocol/record";
import { VoiceRepeats } from "../../src/protocol/repeats";
import { FRAME, RATE, STEP } from "../../src/voice/frame";
import { Gate } from "../../src/voice/gate";
import { JitterBuffer } from "../../src/voice/jitter";
import { decibels } from "../../src/voice/level";
import { babble, locate } from "../support/speech";

const SPEECH = babble(1, 4);

/** `delay` is each frame's time on the way, or nothing if it is lost. */
function play(
  delay: (frame: number) => number | undefined,
  motionLag?: number,
): { heard: Float32Array; guesses: number } {
  const arrivals = Array.from({ length: SPEECH.length / FRAME }, (_, frame) => {
    const samples = SPEECH.slice(frame * FRAME, (frame + 1) * FRAME);
    return { at: frame * STEP + (delay(frame) ?? 99), time: frame * STEP, samples, loudness: -decibels(samples) };
  }).toSorted((a, b) => a.at - b.at);
  const [buffer, heard] = [new JitterBuffer(), new Float32Array(SPEECH.length)];
  let [arrived, guesses] = [0, 0];
  for (let start = 0; start < heard.length; start += FRAME) {
    const now = start / RATE;
    for (; arrivals[arrived]?.at <= now; arrived++) buffer.handleVoice(arrivals[arrived].at, arrivals[arrived]);
    const played = buffer.pollFrame(now, motionLag, heard.subarray(start, start + FRAME));
    guesses += Number(played === "guess" && now > 2);
  }
  return { heard, guesses };
}

async function thirdSecondIn(heard: Float32Array): Promise<{ delay: number; likeness: number }> {
  const { at, likeness } = await locate(SPEECH.subarray(2 * RATE, 3 * RATE), heard);
  return { delay: at - 2, likeness };
}

test("frames that come unevenly and out of order are played whole, and not much later than the slowest", async () => {
  const { heard, guesses } = play((frame) => 0.021 + 0.01 * ((frame * 7) % 5));
  const { delay, likeness } = await thirdSecondIn(heard);
  assert(guesses === 0 && likeness > 0.99 && delay < 0.11, `${guesses} guesses, ${likeness} alike, ${delay} s`);
});

test("a lost frame is made up from the voice's pitch, and the rest keep their time", async () => {
  const { heard, guesses } = play((frame) => (frame % 20 === 5 ? undefined : 0.025));
  const { delay, likeness } = await thirdSecondIn(heard);
  assert(guesses === 5 && likeness > 0.97, `${guesses} guesses, ${likeness} alike`);
  const [lost, shift] = [105 * FRAME, Math.round(delay * RATE)];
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

test("only speech and 0.3 s after it are sent, and nothing while muted", () => {
  const gate = new Gate();
  const sent = (level: number, isMuted = false): number =>
    Array.from({ length: 100 }, () => gate.handleLevel(level, isMuted)).filter(Boolean).length;
  assert.deepEqual([sent(-60), sent(-20), sent(-60), sent(-20, true)], [0, 100, 14, 0]);
});

test("on a lossy link a record of voice goes with the one before, unless silence came between", () => {
  const repeats = new VoiceRepeats();
  const carried = (sequence: number, isLossy: boolean): number[] => {
    const record = { kind: VOICE_KIND, layer: 0, sender: 0, sequence, time: 0, loudness: 9, payload: Uint8Array.of(1) };
    return readRecords(repeats.datagramFor(record, isLossy)).map((found) => found.sequence);
  };
  assert.deepEqual(
    [carried(254, false), carried(255, false), carried(0, true), carried(9, true)],
    [[254], [255], [255, 0], [9]],
  );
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
