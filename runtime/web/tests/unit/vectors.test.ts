// The stored vectors, which the native codec passes too.
import assert from "node:assert/strict";
import { test } from "node:test";
import avatar from "../../../../schemas/vectors/avatar-1.json";
import streams from "../../../../schemas/vectors/pose-1.json";
import wire from "../../../../schemas/vectors/wire-1.json";
import { BONES, SIDES } from "../../src/body/bones";
import { Pose } from "../../src/body/pose";
import { Rig } from "../../src/body/rig";
import { poseFromSteps } from "../../src/body/steps";
import { fromHex, hashOf, toHex } from "../../src/protocol/bytes";
import { writeControl } from "../../src/protocol/control";
import { readGeometry } from "../../src/protocol/geometry";
import { codePhase, KEY, layerOf, REFERENCES } from "../../src/protocol/layered/phase";
import { RangeReader, RangeWriter } from "../../src/protocol/layered/range";
import { readManifest } from "../../src/protocol/manifest";
import { PoseDecoder } from "../../src/protocol/pose/decoder";
import { Predictor } from "../../src/protocol/pose/payload";
import { readDatagram, writeRecord } from "../../src/protocol/record";
import { assertNear, readControls } from "../support/checks";

/** As the vectors write a message: in snake case, and without what is absent or false. */
function asStored(message: unknown): unknown {
  if (typeof message === "bigint") return Number(message);
  if (typeof message !== "object" || !message || Array.isArray(message)) return message;
  const fields = Object.entries(message).filter(([, value]) => value !== null && value !== false);
  return Object.fromEntries(
    fields.map(([name, value]) => [name.replace(/[A-Z]/g, "_$&").toLowerCase(), asStored(value)]),
  );
}

for (const { about, poses } of streams) {
  test(`poses decode and encode exactly: ${about}`, () => {
    const decoder = new PoseDecoder();
    const group = [] as Int32Array[];
    for (const { time, sequence, layer, payload, steps, hips, rotations } of poses) {
      const decoded: Int32Array[] = [];
      decoder.handlePose({ time, sequence, payload: fromHex(payload) }, (_, found) => decoded.push(found.slice()));
      assert.deepEqual(decoded, [Int32Array.from(steps)]);
      const pose = poseFromSteps(decoded[0], new Pose());
      assertNear(pose.hips, hips, 1e-3);
      for (const [name, rotation] of Object.entries(rotations)) {
        assertNear(pose.rotations[BONES.findIndex((bone) => bone.name === name)], rotation, 1e-4);
      }
      // The extrapolation is the encoder's own choice, and everything else follows from it.
      const phase = codePhase(new RangeReader(fromHex(payload)), KEY);
      const predictor = new Predictor(
        phase,
        REFERENCES[phase].map((reference) => group[reference]),
      );
      group[phase] = decoded[0];
      const written = [0, 1, 2, 3].map((extrapolation) => {
        const writer = new RangeWriter();
        codePhase(writer, phase);
        predictor.code(writer, extrapolation, decoded[0]);
        return toHex(writer.finish());
      });
      assert(written.includes(payload) && layerOf(phase) === layer);
    }
  });
}

test("each control message is read as stored, and survives being written", () => {
  for (const { frame, message_type, message } of wire.controls) {
    const [control] = readControls(fromHex(frame));
    // Fields that were added after it was stored must read as their defaults.
    const defaults = asStored(Reflect.construct(control.constructor, []));
    const expected = Object.assign({}, defaults, message);
    assert.deepEqual([control.constructor.name, asStored(control)], [`${message_type}T`, expected]);
    assert.deepEqual(readControls(writeControl(control)), [control]);
  }
});

test("a datagram's unknown record is skipped, and its pose is read and written exactly", () => {
  const { bytes, record: stored } = wire.datagram;
  const { records } = readDatagram(fromHex(bytes));
  assert.deepEqual(records, [{ ...stored, kind: 1, loudness: undefined, payload: fromHex(stored.payload) }]);
  assert.equal(toHex(writeRecord(records[0])), bytes.slice(8));
});

test("the avatar unpacks as stored", async () => {
  const manifest = readManifest(fromHex(avatar.manifest));
  const parts = avatar.parts.map(fromHex);
  assert.deepEqual(
    manifest.parts.map(({ hash }) => hash),
    await Promise.all(parts.map(hashOf)),
  );
  const { rig, surfaces } = await readGeometry(parts[manifest.levels[0].geometry]);
  const [{ indices, positions, uvs, bones, weights }] = surfaces;
  assert.equal(indices.length, avatar.vertices.length);
  avatar.vertices.forEach((vertex, slot) => {
    const corner = indices[slot];
    assertNear(positions.subarray(3 * corner, 3 * corner + 3), vertex.position, 1e-4);
    assertNear(uvs.subarray(2 * corner, 2 * corner + 2), vertex.uv, 0);
    assert.deepEqual({ [BONES[bones[4 * corner]].name]: weights[4 * corner] }, vertex.weights);
  });
  assertNear(new Rig(rig).bind[SIDES[0].hand].position, avatar.left_hand, 1e-4);
});
