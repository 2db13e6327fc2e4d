import assert from "node:assert/strict";
import { test } from "node:test";
import { HashT, IdT, MemberT, PlaceT } from "../../src/generated/bodycast";
import { type Member, Roster } from "../../src/link/roster";
import type { WireRecord } from "../../src/protocol/record";

function watched(): { roster: Roster; seen: { members: readonly Member[]; records: string[] } } {
  const seen = { members: [] as readonly Member[], records: [] as string[] };
  const roster = new Roster({
    handleRoster: (members) => (seen.members = members),
    handleRecord: (sender, { sequence }) => seen.records.push(`${sender.name} ${sequence}`),
  });
  return { roster, seen };
}

function member(id: number, name: string, avatar: HashT | null = null): MemberT {
  return new MemberT(id, name, new PlaceT(), 0n, avatar, new IdT([name.charCodeAt(0)]));
}

function record(sender: number, sequence: number): WireRecord {
  return { kind: 1, layer: 0, sender, sequence, time: 0, payload: new Uint8Array() };
}

test("people keep their avatars across sessions, and the absent go", () => {
  const { roster, seen } = watched();
  roster.handleMember(member(7, "Ann", new HashT([0xab])), 0, 0);
  roster.handleMember(member(8, "Bo"), 0, 0);
  const [ann] = seen.members;
  roster.handleSession(100);
  roster.handleMember(member(8, "Ann"), 0, 100);
  roster.handleRecord(record(8, 1), 101);
  roster.handleRecord(record(7, 2), 101);
  roster.handleTime(101);
  assert.equal(seen.members.length, 2);
  roster.handleTime(106);
  assert.deepEqual(
    seen.members.map((one) => [one === ann, one.avatar]),
    [[true, "ab"]],
  );
  assert.deepEqual(seen.records, ["Ann 1"]);
});

test("a record that overtakes its member is held for a moment", () => {
  const { roster, seen } = watched();
  roster.handleRecord(record(7, 1), 0);
  roster.handleRecord(record(7, 2), 4.9);
  roster.handleMember(member(7, "Ann"), 0, 5);
  assert.deepEqual(seen.records, ["Ann 2"]);
});
