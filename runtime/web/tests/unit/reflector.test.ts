// The echo that the native client gives too.
import assert from "node:assert/strict";
import { test } from "node:test";
import stored from "../../../../schemas/vectors/probe-1.json";
import { Reflector } from "../../src/link/reflector";
import { fromHex, toHex } from "../../src/protocol/bytes";

test("a probe is answered as stored, and other datagrams are only counted", () => {
  const reflector = new Reflector();
  const others = [stored.echo, `${stored.probe}00`, "020400", ""];
  reflector.received = stored.received - 1 - others.length;
  reflector.sent = stored.sent - 1;
  for (const other of others) assert.equal(reflector.handleDatagram(0, fromHex(other), 0), undefined);
  const echo = reflector.handleDatagram(stored.seconds, fromHex(stored.probe), stored.lag_ms / 1000);
  assert.equal(toHex(echo ?? []), stored.echo);
});
