// The face's codec and playout, held to the vectors and the trace that the native client passes too.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import streams from "../../../../schemas/vectors/face-1.json";
import playoutTrace from "../../../../schemas/vectors/face-playout-1.json";
import { JAW } from "../../src/body/bones";
import { ALL_REGIONS, blendshape, TrackedFace } from "../../src/body/face";
import { Pose } from "../../src/body/pose";
import { Skeleton } from "../../src/body/skeleton";
import { poseFromSteps } from "../../src/body/steps";
import type { Link } from "../../src/link/link";
import { fromHex, toHex } from "../../src/protocol/bytes";
import { CHANNELS } from "../../src/protocol/face/channels";
import { FaceDecoder } from "../../src/protocol/face/decoder";
import { FaceEncoder } from "../../src/protocol/face/encoder";
import { PoseDecoder } from "../../src/protocol/pose/decoder";
import { FACE_KIND, POSE_KIND, unwrapTime, type WireRecord } from "../../src/protocol/record";
import { Sender } from "../../src/self/sender";
import { assertNear, holds, unlessRefused } from "../support/checks";
import { playFaces } from "../support/face-playout";
import { checkTrace } from "../support/trace";

function trackedOf(weights: Iterable<number>, regions: number): TrackedFace {
  const tracked = new TrackedFace();
  tracked.face.set([...weights]);
  tracked.regions = regions;
  return tracked;
}

for (const { about, faces } of streams) {
  test(`faces decode and encode exactly: ${about}`, () => {
    const encoder = new FaceEncoder();
    const decoder = new FaceDecoder();
    for (const { time, regions, thousandths, sent } of faces) {
      const weights = thousandths.map((weight) => weight / 1000);
      const record = encoder.encode(time, trackedOf(weights, regions));
      assert.deepEqual(
        record && [record.sequence, record.layer, toHex(record.payload)],
        sent ? [sent.sequence, sent.layer, sent.payload] : undefined,
      );
      if (!sent) continue;
      const decoded: number[][] = [];
      decoder.handleFace({ time, sequence: sent.sequence, payload: fromHex(sent.payload) }, (_, found) =>
        decoded.push([found.regions, ...CHANNELS.map(({ steps }, channel) => found.face[channel] * steps)]),
      );
      assert.deepEqual(decoded, [[regions, ...sent.steps]]);
    }
  });
}

test("any bytes give weights from 0 to 1 or are refused, and a whole key is then decoded rightly", () => {
  const weights = fc.float32Array({ min: 0, max: 1, noNaN: true, minLength: 52, maxLength: 52 });
  holds(
    fc.property(fc.array(fc.uint8Array({ maxLength: 40 }), { maxLength: 12 }), weights, (payloads, face) => {
      const decoder = new FaceDecoder();
      payloads.forEach((payload, sequence) =>
        unlessRefused(() =>
          decoder.handleFace({ time: sequence / 30, sequence, payload }, (_, found) =>
            assert(found.face.every((weight) => weight >= 0 && weight <= 1)),
          ),
        ),
      );
      const key = new FaceEncoder().encode(9, trackedOf(face, ALL_REGIONS));
      const shown = new TrackedFace();
      assert(key);
      decoder.handleFace({ ...key, time: 9, sequence: 202 }, (_, found) => shown.copy(found));
      assertNear(shown.face, face, 0.021);
    }),
    100,
  );
});

test("a face's playout follows its trace", () => checkTrace(playoutTrace, playFaces));

test("a face is dated to its picture within a limit, and its jaw goes into the pose too", () => {
  const records: WireRecord[] = [];
  const link = { motionBegan: 10, sendRecord: (record: WireRecord) => records.push(record) };
  const sender = new Sender(link as unknown as Link);
  const tracked = trackedOf([], ALL_REGIONS);
  tracked.face[blendshape("jawOpen")] = 1;
  const pose = new Pose();
  sender.fit(new Skeleton());
  sender.handleFace(11, tracked, 10.95);
  sender.handleFace(12, tracked, 11.5);
  sender.handlePose(12, pose);
  assert.deepEqual(
    records.map(({ kind, time }) => [kind, unwrapTime(time, 0)]),
    [
      [FACE_KIND, 0.95],
      [FACE_KIND, 1.9],
      [POSE_KIND, 2],
    ],
  );
  const received = new Pose();
  new PoseDecoder().handlePose(records[2], (_, steps) => poseFromSteps(steps, received));
  assertNear([received.rotations[JAW].angleTo(pose.rotations[JAW])], [0.09], 0.006);
});
