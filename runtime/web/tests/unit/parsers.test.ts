// Whatever comes from the network or the link is read rightly, or refused.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import * as fc from "fast-check";
import avatar from "../../../../schemas/vectors/avatar-1.json";
import wire from "../../../../schemas/vectors/wire-1.json";
import { claimsOf, RoomUrl } from "../../src/link/room-url";
import { flawOfName } from "../../src/protocol/names";
import { concatenate, fromHex, WireError } from "../../src/protocol/bytes";
import { type Control, writeControl } from "../../src/protocol/control";
import { readGeometry, readUnzipped } from "../../src/protocol/geometry";
import { lastPartOf, readBundle, readManifest } from "../../src/protocol/manifest";
import { readDatagram, unwrapTime, wrapTime, writeRecord } from "../../src/protocol/record";
import { unzip } from "../../src/protocol/unzip";
import { holds, readControls, survivesDamage } from "../support/checks";

const STREAM = concatenate(wire.controls.map(({ frame }) => fromHex(frame)));
const PIECES = [avatar.manifest, ...avatar.parts].map(fromHex);
const BUNDLE = concatenate(PIECES.flatMap((piece) => [new Uint8Array(Uint32Array.of(piece.length).buffer), piece]));

test("records round trip, and a datagram that is cut off gives those before the cut", () => {
  const decimetres = fc.integer({ min: -32768, max: 32767 });
  const record = fc.record(
    {
      kind: fc.constant(1),
      layer: fc.nat(3),
      sender: fc.nat(0x7fff),
      sequence: fc.nat(255),
      time: fc.nat(0xffff),
      loudness: fc.option(fc.nat(255), { nil: undefined }),
      position: fc.option(fc.tuple(decimetres, decimetres), { nil: undefined }),
      payload: fc.uint8Array({ maxLength: 300, size: "max" }),
    },
    { noNullPrototype: true },
  );
  holds(
    fc.property(fc.array(record, { minLength: 1, maxLength: 3 }), (records) => {
      const datagram = concatenate(records.map(writeRecord));
      assert.deepEqual(readDatagram(datagram), { records, isWhole: true });
      assert.deepEqual(readDatagram(datagram.subarray(0, -1)), { records: records.slice(0, -1), isWhole: false });
    }),
  );
  let found = 0;
  holds(
    fc.property(fc.uint8Array({ max: 20, maxLength: 200, size: "max" }), (noise) => {
      const { records } = readDatagram(noise);
      found += records.length;
      assert.deepEqual(readDatagram(concatenate(records.map(writeRecord))).records, records);
    }),
  );
  assert(found > 20);
});

test("times unwrap at any point in a year", () => {
  const error = fc.double({ min: -15, max: 15, noNaN: true });
  holds(
    fc.property(fc.double({ min: 0, max: 3.2e7, noNaN: true }), error, (time, off) => {
      return Math.abs(unwrapTime(wrapTime(time), time + off) - time) < 0.000_251;
    }),
  );
});

test("the control stream may be cut anywhere, and damage to it is refused or harmless", () => {
  const whole = readControls(STREAM);
  holds(
    fc.property(fc.nat(STREAM.length), (cut) =>
      assert.deepEqual(readControls(STREAM.subarray(0, cut), STREAM.subarray(cut)), whole),
    ),
  );
  for (const { frame } of wire.controls.filter(({ message_type }) =>
    ["Welcome", "Member", "Notice"].includes(message_type),
  )) {
    // What only a client says is refused by the session, whatever it holds.
    const read = (bytes: Uint8Array): Control[] =>
      readControls(bytes).filter((control) => !/^(Hello|Wear|Report)T$/.test(control.constructor.name));
    survivesDamage(fromHex(frame), read, (controls) =>
      isDeepStrictEqual(readControls(...controls.map(writeControl)), controls),
    );
  }
  assert.throws(() => readControls(fromHex("01400000")), WireError);
  assert.throws(() => readControls(fromHex("0400000009090909")), WireError);
});

test("a damaged bundle is refused, or has every part that its levels name", () => {
  assert.deepEqual(readBundle(BUNDLE), { manifest: PIECES[0], parts: PIECES.slice(1) });
  assert.throws(() => readBundle(BUNDLE.subarray(0, -1)), WireError);
  survivesDamage(BUNDLE, readBundle, ({ manifest, parts }) =>
    readManifest(manifest).levels.every((level) => lastPartOf(level) < parts.length),
  );
});

test("damaged geometry is refused or valid", async () => {
  await readGeometry(PIECES[1]);
  survivesDamage(unzip(PIECES[1]), readUnzipped, ({ surfaces }) =>
    surfaces.every(
      ({ indices, positions, bones }) =>
        indices.every((corner) => 3 * corner < positions.length) &&
        positions.every(Number.isFinite) &&
        bones.every((bone) => bone < 55),
    ),
  );
});

test("a compression bomb is refused", () => {
  // A zstd frame of 200 blocks, each of which repeats one byte 128 kB times.
  assert.throws(
    () => unzip(fromHex(`28b52ffd0038${"02001000".repeat(199)}03001000`)),
    /limit of \d+ bytes of geometry/,
  );
  // And a header that claims a gigabyte, which the decoder would set aside at once.
  assert.throws(() => unzip(fromHex("28b52ffda00000004003001000")), /limit of \d+ bytes of geometry/);
});

test("a later frame's window, and a flood of tiny blocks, are refused too", () => {
  const frame = (window: string, blocks: number): string => `28b52ffd00${window}${"0a000007".repeat(blocks)}0b000007`;
  assert.deepEqual([...unzip(fromHex(`${frame("38", 1)}502a4d180100000000${frame("38", 0)}`))], [7, 7, 7]);
  assert.throws(() => unzip(fromHex(frame("38", 0) + frame("a0", 0))), /limit of \d+ bytes of geometry/);
  assert.throws(() => unzip(fromHex(frame("70", 5000))), /limit of \d+ bytes moved/);
});

test("a link gives its room and token, and an invitation never holds a personal token", () => {
  const url = new RoomUrl("https://host:1/r/caf%C3%A9#fingerprint=ab&token=a.b.c");
  assert.deepEqual([url.room, url.token, url.invitation], ["café", "a.b.c", undefined]);
  assert.equal(url.inviting("7K2M"), "https://host:1/r/caf%C3%A9#fingerprint=ab&token=7K2M");
  for (const path of ["/", "/r/%E9", "/r/a/b"])
    assert.throws(() => new RoomUrl(`https://host${path}`), /not a room's link/);
});

test("a token's claims are text or absent, whatever it holds", () => {
  assert.equal(claimsOf(`x.${Buffer.from('{"name":"Zoë?>"}').toString("base64url")}.y`).name, "Zoë?>");
  const token = fc.oneof(
    fc.string(),
    fc.jsonValue().map((name) => `x.${Buffer.from(JSON.stringify({ name })).toString("base64url")}`),
  );
  holds(fc.property(token, (text) => ["string", "undefined"].includes(typeof claimsOf(text).name)));
});

test("names are judged as the server judges them", () => {
  assert.deepEqual(["Zoë", "😀".repeat(64), "<b>"].filter(flawOfName), []);
  assert([" ", "a".repeat(65), "a\u202eb", "a\tb"].every(flawOfName));
});
