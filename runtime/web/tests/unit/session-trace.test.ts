// The conversations that the native session reproduces too.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as wire from "../../src/generated/bodycast";
import { Problem, Unreachable } from "../../src/problem";
import { fromHex, toHex } from "../../src/protocol/bytes";
import { FACE_KIND, POSE_KIND, readDatagram, VOICE_KIND } from "../../src/protocol/record";
import type { Action, RoomNode, SessionEvent, TransportChoice, Via } from "../../src/session/interface";
import { isFinal } from "../../src/session/problems";
import { Session } from "../../src/session/session";

/** Each kind of input has only some of these. */
interface Input {
  type: string;
  id: number;
  nodes: RoomNode[];
  bytes: string;
  lost: number;
  generation: number;
  avatar: string;
}

interface Run {
  about: string;
  transport: TransportChoice;
  seed: number;
  steps: { at_us: number; in: Input; out: unknown[] }[];
}

const FILE = new URL("../../../../schemas/vectors/session-1.json", import.meta.url);
const KINDS: Record<number, string> = { [POSE_KIND]: "pose", [VOICE_KIND]: "voice", [FACE_KIND]: "face" };
const LOST = new Problem("Lost", "", true);

const micros = (seconds: number): number => Math.round(seconds * 1e6) + 0;
const describeVia = (via: Via): unknown => (via === "link" ? via : via.udp);

function feed(session: Session, now: number, { type, id, nodes, bytes, lost, generation, avatar }: Input): void {
  const inputs: Record<string, () => void> = {
    start: () => undefined,
    timeout: () => session.handleTimeout(now),
    details: () => session.handleDetails(now, id, nodes),
    opened: () => session.handleOpened(now, id),
    unreachable: () => session.handleFailure(now, id, new Unreachable()),
    closed: () => session.handleFailure(now, id, LOST),
    control: () => session.handleControlBytes(now, id, fromHex(bytes)),
    datagram: () => session.handleDatagram(now, id, fromHex(bytes)),
    stats: () => session.handleStats(now, id, lost),
    record: () => session.sendRecord(now, readDatagram(fromHex(bytes)).records[0]),
    wear: () => session.wear(generation, avatar),
    driver_fault: () => session.handleDriverFault(now, LOST),
  };
  inputs[type]();
}

function describeAction(action: Action): unknown[] {
  const { id } = action;
  if (action.type === "fetchDetails") return ["fetch_details", id, describeVia(action.via)];
  if (action.type === "openQuic") return ["open_quic", id, action.node.udp, action.node.certificate_hashes];
  if (action.type === "openWebSocket") return ["open_websocket", id, describeVia(action.via)];
  if (action.type === "close") return ["close", id];
  const { control } = action;
  if (control instanceof wire.HelloT && control.shownName && control.shownName !== control.name)
    return ["hello_renamed", id, control.visit, control.shownName];
  if (control instanceof wire.HelloT) return ["hello", id, control.visit, control.place !== null, control.resume];
  if (control instanceof wire.PingT) return ["ping", id, Number(control.clientTimeUs)];
  if (control instanceof wire.MotionBeganT) return ["motion_began", id, Number(control.roomTimeUs)];
  assert(control instanceof wire.WearT);
  return ["wear", id, toHex(control.avatar?.bytes ?? [])];
}

function describeEvent(event: SessionEvent, session: Session): unknown[] {
  if (event.type === "welcomed") return ["welcomed", event.welcome.id, event.welcome.generation, event.welcome.name];
  if (event.type === "renamed") return ["renamed", event.name];
  if (event.type === "notice") {
    const { isMuted, recorders, listeners, listenerCount, verdict } = event.notice;
    return listenerCount > 0 ? ["listeners", listeners, listenerCount, verdict] : ["notice", isMuted, recorders];
  }
  if (event.type === "routesChanged") return ["routes", session.httpRoutes().map(describeVia)];
  if (event.type === "ended") return ["ended", isFinal(event.problem)];
  return [event.type === "absent" ? "absent" : "damaged_datagram"];
}

function drain(session: Session): unknown[] {
  const roster = session.roster.map(({ name, motionBegan, avatar }) => [
    name,
    motionBegan === undefined ? null : micros(motionBegan),
    avatar !== undefined,
  ]);
  return [
    ...session.pollTransmits().map(({ id, datagram }) => ["datagram", id, toHex(datagram)]),
    ...session.pollEvents().map((event) => describeEvent(event, session)),
    ...(session.pollRosterChanged() ? [["roster", roster]] : []),
    ...session
      .pollDeliveries()
      .map(({ member, record, arrived }) => [KINDS[record.kind], member.name, record.sequence, micros(arrived)]),
    ...session.pollActions().map(describeAction),
  ];
}

for (const { about, transport, seed, steps } of (JSON.parse(readFileSync(FILE, "utf8")) as { runs: Run[] }).runs) {
  test(`the session reproduces: ${about}`, () => {
    const session = new Session(0, { name: "Ann", sends: true, transport }, new Uint8Array(16).fill(7), seed);
    let now = 0;
    for (const step of steps) {
      now = step.in.type === "timeout" ? Math.max(now, session.pollTimeout()) : step.at_us / 1e6;
      feed(session, now, step.in);
      assert.deepEqual({ at_us: micros(now), in: step.in, out: drain(session) }, step);
    }
  });
}
