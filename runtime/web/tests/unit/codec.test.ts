import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { BODY_BONE_COUNT } from "../../src/body/bones";
import { turnDegrees } from "../../src/body/math";
import { Pose } from "../../src/body/pose";
import { Skeleton } from "../../src/body/skeleton";
import { isCodable, poseFromSteps, Quantiser } from "../../src/body/steps";
import { MOST_STEPS, newSteps } from "../../src/protocol/pose/channels";
import { PoseDecoder } from "../../src/protocol/pose/decoder";
import { PoseEncoder } from "../../src/protocol/pose/encoder";
import { readDatagram, unwrapTime, type WireRecord } from "../../src/protocol/record";
import { References } from "../../src/protocol/redundancy";
import { holds, unlessRefused } from "../support/checks";

const GROUP = fc.array(fc.int32Array({ min: -3000, max: 3000, minLength: 180, maxLength: 180 }), {
  minLength: 6,
  maxLength: 6,
});

function encodeAll(poses: Int32Array[]): WireRecord[] {
  const encoder = new PoseEncoder();
  return poses.flatMap((steps, frame) => encoder.encode(frame / 30, (chosen) => chosen.set(steps)) ?? []);
}

/** By frame. */
function decodeAll(records: WireRecord[]): Int32Array[] {
  const decoder = new PoseDecoder();
  const decoded = [] as Int32Array[];
  for (const record of records) {
    decoder.handlePose({ ...record, time: unwrapTime(record.time, 0) }, (time, steps) => {
      assert.equal(decoded[Math.round(time * 30)], undefined, "no pose is decoded twice");
      decoded[Math.round(time * 30)] = steps.slice();
    });
  }
  return decoded;
}

test("a group decodes in any order, and repeats are ignored", () => {
  holds(
    fc.property(GROUP, fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 }), (poses, order) => {
      const records = encodeAll(poses);
      assert.deepEqual(decodeAll([...order, ...order].map((frame) => records[frame])), poses);
    }),
    50,
  );
});

test("on a lossy link each datagram decodes by itself", () => {
  const poses = Array.from({ length: 12 }, (_, frame) => newSteps().fill(frame, 0, 69));
  const references = new References();
  encodeAll(poses).forEach((record, frame) => {
    assert.deepEqual(decodeAll(readDatagram(references.write(record, true)).records)[frame], poses[frame]);
  });
});

test("someone still is sent three times, and then twice a second as a key", () => {
  const layers = encodeAll(Array.from({ length: 50 }, () => newSteps().fill(1))).map(({ layer }) => layer);
  assert.deepEqual(layers, [0, 2, 1, 0, 0, 0]);
});

test("when time goes back, a keyframe starts the stream afresh", () => {
  const encoder = new PoseEncoder();
  const records = [5, 5.03, 1, 1.03].map((time, frame) => encoder.encode(time, (steps) => steps.fill(frame + 1)));
  assert.deepEqual(
    records.map((record) => record?.layer),
    [0, 2, 0, 2],
  );
  assert.notEqual(records[2]?.position, undefined);
});

test("a pose that is not finite, or is kilometres away, is not coded", () => {
  const spoilers = [
    (pose: Pose) => pose.hips.setX(NaN),
    (pose: Pose) => pose.hips.setZ(2e4),
    (pose: Pose) => pose.rotations[30].set(Infinity, 0, 0, 1),
    (pose: Pose) => pose.face.fill(NaN),
  ];
  for (const spoil of spoilers) {
    const pose = new Skeleton().tPose();
    assert(isCodable(pose));
    spoil(pose);
    assert(!isCodable(pose));
  }
});

test("any payload is refused, or stays within the channels' range", () => {
  let decoded = 0;
  const check = (_: number, steps: Int32Array): void => {
    decoded++;
    assert(steps.every((count) => Math.abs(count) <= MOST_STEPS));
  };
  holds(
    fc.property(fc.uint8Array({ maxLength: 200, size: "max" }), (payload) => {
      unlessRefused(() => new PoseDecoder().handlePose({ time: 0, sequence: 0, payload }, check));
    }),
    1000,
  );
  assert(decoded > 20);
});

test("quantising moves no joint of the body by a centimetre", () => {
  const skeleton = new Skeleton();
  const degrees = fc.integer({ min: -60, max: 60 });
  const turns = fc.array(fc.tuple(degrees, degrees, degrees), {
    minLength: BODY_BONE_COUNT,
    maxLength: BODY_BONE_COUNT,
  });
  holds(
    fc.property(turns, (angles) => {
      const pose = skeleton.tPose();
      const steps = newSteps();
      angles.forEach((turn, bone) => pose.rotations[bone].copy(turnDegrees(...turn)));
      new Quantiser(skeleton).quantise(pose, steps, true);
      const [sent, received] = [pose, poseFromSteps(steps, new Pose())].map((one) => skeleton.forwardKinematics(one));
      return angles.every((_, bone) => sent[bone].position.distanceTo(received[bone].position) < 0.01);
    }),
  );
});
