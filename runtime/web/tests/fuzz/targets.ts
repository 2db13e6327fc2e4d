// A fuzz target for each of the page's parsers. Each asserts what must hold of a result, or throws its refusal.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import avatar from "../../../../schemas/vectors/avatar-1.json";
import faces from "../../../../schemas/vectors/face-1.json";
import morphs from "../../../../schemas/vectors/morphs-1.json";
import poses from "../../../../schemas/vectors/pose-1.json";
import wire from "../../../../schemas/vectors/wire-1.json";
import { Builder } from "flatbuffers";
import { PatchT } from "../../src/generated/bodycast";
import { claimsOf, RoomUrl } from "../../src/link/room-url";
import { ExpiringStore } from "../../src/link/web-storage";
import { readAnswer } from "../../src/make-me/answer";
import { focalLengthOf, withFocalLength } from "../../src/make-me/exif";
import { parseHeight } from "../../src/make-me/height";
import { type Bytes, concatenate, fromHex, WireError } from "../../src/protocol/bytes";
import { ControlReader } from "../../src/protocol/control";
import { FaceDecoder } from "../../src/protocol/face/decoder";
import { readGeometry, readUnzipped } from "../../src/protocol/geometry";
import { lastPartOf, readBundle, readManifest } from "../../src/protocol/manifest";
import { readMorphs } from "../../src/protocol/morphs";
import { flawOfName } from "../../src/protocol/names";
import { readPatch } from "../../src/protocol/patch";
import { MOST_STEPS } from "../../src/protocol/pose/channels";
import { PoseDecoder } from "../../src/protocol/pose/decoder";
import { readDatagram, writeRecord } from "../../src/protocol/record";
import { unzip } from "../../src/protocol/unzip";

export interface Target {
  /** Inputs that are accepted. */
  seeds(): Bytes[] | Promise<Bytes[]>;
  run(input: Bytes): unknown;
}

const encode = (text: string): Bytes => new TextEncoder().encode(text);
const decode = (bytes: Bytes): string => new TextDecoder().decode(bytes);

function bundleOf({ manifest, parts }: { manifest: string; parts: string[] }): Bytes {
  const pieces = [manifest, ...parts].map(fromHex);
  return concatenate(pieces.flatMap((piece) => [new Uint8Array(Uint32Array.of(piece.length).buffer), piece]));
}

/** A stream of poses or faces is written as one datagram. */
function datagramOf(frames: ({ sequence: number; payload: string } | null | undefined)[]): Bytes {
  const header = { kind: 1, layer: 0, sender: 1, time: 0, loudness: 9, position: undefined };
  const records = frames.flatMap((frame) => (frame ? { ...header, ...frame, payload: fromHex(frame.payload) } : []));
  return concatenate(records.map(writeRecord));
}

function framesOf(input: Bytes): { time: number; sequence: number; payload: Uint8Array }[] {
  return readDatagram(input).records.map(({ sequence, payload }) => ({ time: sequence / 30, sequence, payload }));
}

const faceGeometry = readGeometry(fromHex(morphs.parts[0]));

export const TARGETS: Record<string, Target> = {
  "page-control": {
    seeds: () => wire.controls.map(({ frame }) => fromHex(frame)),
    run(input) {
      const reader = new ControlReader();
      reader.handleBytes(input);
      for (let read = 0; reader.pollControl(); read++) assert(read < input.length);
    },
  },
  "page-records": {
    seeds: () => poses.map((stream) => datagramOf(stream.poses.slice(0, 3))),
    run(input) {
      const { records } = readDatagram(input);
      assert.deepEqual(readDatagram(concatenate(records.map(writeRecord))), { records, isWhole: true });
    },
  },
  "page-poses": {
    seeds: () => poses.map((stream) => datagramOf(stream.poses)),
    run(input) {
      const decoder = new PoseDecoder();
      for (const frame of framesOf(input)) {
        decoder.handlePose(frame, (_, steps) => assert(steps.every((step) => Math.abs(step) <= MOST_STEPS)));
      }
    },
  },
  "page-faces": {
    seeds: () => faces.map((stream) => datagramOf(stream.faces.map(({ sent }) => sent))),
    run(input) {
      const decoder = new FaceDecoder();
      for (const frame of framesOf(input)) {
        decoder.handleFace(frame, (_, { face }) => assert(face.every((weight) => weight >= 0 && weight <= 1)));
      }
    },
  },
  "page-bundle": {
    seeds: () => [avatar, morphs].map(bundleOf),
    run(input) {
      const { manifest, parts } = readBundle(input);
      assert(readManifest(manifest).levels.every((level) => lastPartOf(level) < parts.length));
    },
  },
  "page-zstd": {
    seeds: () => [avatar.parts[0], ...morphs.parts].map(fromHex),
    run(input) {
      try {
        assert(unzip(input).length <= 16 << 20);
      } catch (error) {
        // The memory cap must not pass for damage.
        assert(!(error instanceof WireError && String(error.cause).includes("allocation failed")));
        throw error;
      }
    },
  },
  "page-geometry": {
    seeds() {
      // The first part of the VRM 1.0 seed of the target avatar-bundle.
      const withSprings = readFileSync(new URL("geometry-with-springs.zst", import.meta.url));
      return [fromHex(avatar.parts[0]), fromHex(morphs.parts[0]), withSprings].map((part) => unzip(part).slice());
    },
    async run(input) {
      // The mesh decoder is ready by then.
      await faceGeometry;
      for (const { indices, positions } of readUnzipped(input).surfaces) {
        assert(indices.every((corner) => 3 * corner < positions.length) && positions.every(Number.isFinite));
      }
    },
  },
  "page-morphs": {
    seeds: () => [unzip(fromHex(morphs.parts[1])).slice()],
    async run(input) {
      const { surfaces } = await faceGeometry;
      for (const [index, targets] of readMorphs(input, surfaces).entries()) {
        for (const { vertices, offsets } of targets) {
          assert(vertices.every((vertex) => 3 * vertex < surfaces[index].positions.length));
          assert(offsets.every(Number.isFinite));
        }
      }
    },
  },
  "page-patch": {
    seeds() {
      const builder = new Builder();
      builder.finish(Object.assign(new PatchT(), { tiles: [5, 0, 128], picture: [1, 2, 3] }).pack(builder));
      return [builder.asUint8Array().slice()];
    },
    run: (input) => assert(readPatch(input).tiles.every((tile) => tile < 8 * input.length)),
  },
  "page-link": {
    seeds() {
      const claims = Buffer.from('{"sub":"a","name":"Zoë","role":"host","exp":2e9}').toString("base64url");
      return [`r/caf%C3%A9#fingerprint=ab&token=a.${claims}.c`, "r/lobby/#token=7K2M-Q9XA-04TD"].map(encode);
    },
    run(input) {
      // A browser has parsed the page's own address already.
      const url = new RoomUrl(`https://localhost/${decode(input)}`);
      assert.equal(new RoomUrl(url.inviting("7K2M")).room, url.room);
      assert(["string", "undefined"].includes(typeof claimsOf(url.token).name));
    },
  },
  "page-storage": {
    seeds: () => [encode('{"expires":4e9,"value":"a.b.c"}')],
    run(input) {
      const stored: Record<string, string> = { "kept/hall": decode(input) };
      Object.defineProperty(stored, "removeItem", { value: (key: string) => delete stored[key] });
      Object.defineProperty(globalThis, "localStorage", { value: stored, configurable: true });
      const values = new ExpiringStore<unknown>("kept/").read();
      assert.equal(values.has("hall"), "kept/hall" in stored, "a value is either read or deleted");
    },
  },
  "page-typed": {
    seeds: () => ["1,78 m", "178cm", "5′ 10″", "5 ft. 10 in."].map(encode),
    run(input) {
      const text = decode(input);
      assert(flawOfName(text) !== undefined || !/\p{Cc}/u.test(text));
      const metres = parseHeight(text);
      assert(metres === undefined || (metres >= 0.8 && metres <= 2.5));
    },
  },
  "page-exif": {
    seeds: async () => [new Uint8Array(await withFocalLength(new Blob(["..JPEG"]), 26).arrayBuffer())],
    run: async (input) => assert(((await focalLengthOf(new Blob([input]))) ?? 1) > 0),
  },
  "page-scan-answer": {
    seeds() {
      const made = '{"type":"made","bundle_bytes":2,"glb_bytes":3,"advice":["a"]}';
      return [encode(`{"type":"waiting","place":1}\n\n{"type":"working","step":"fit"}\n${made}\n12345`)];
    },
    async run(input) {
      const { bundle, glb, advice } = await readAnswer(new Blob([input]).stream(), () => undefined);
      assert(bundle.length + glb.length < input.length && advice.every((line) => typeof line === "string"));
    },
  },
};
