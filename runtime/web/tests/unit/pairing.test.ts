import assert from "node:assert/strict";
import { test } from "node:test";
import { Pairing } from "../../src/self/pairing";

test("a pose shares a packet with voice, and never waits on silence or for room", () => {
  const lengths: number[] = [];
  const pairing = new Pairing(({ length }) => lengths.push(length));
  pairing.handlePose(0, new Uint8Array(1));
  pairing.handleVoice(0.01, new Uint8Array(100));
  pairing.handlePose(0.02, new Uint8Array(2));
  pairing.handleVoice(0.03, new Uint8Array(100));
  pairing.handlePose(0.04, new Uint8Array(1050));
  pairing.handleVoice(0.05, new Uint8Array(100));
  pairing.handlePose(0.06, new Uint8Array(3));
  pairing.handleTime(0.09);
  assert.deepEqual(lengths, [1, 100, 102, 1050, 100, 3]);
});
