// A datagram is a list of length-prefixed records.
import { MAX_PAYLOAD_BYTES, TICKS_PER_SECOND } from "../generated/constants/wire";
import { type Bytes, concatenate, viewOf } from "./bytes";

export const POSE_KIND = 1;
export const VOICE_KIND = 2;
export const FACE_KIND = 3;

const KIND_MASK = 0x0f;
const LAYER_SHIFT = 4;
const HAS_LOUDNESS = 0x40;
const HAS_POSITION = 0x80;
const KNOWN_KINDS: readonly number[] = [POSE_KIND, VOICE_KIND, FACE_KIND];

export interface WireRecord {
  kind: number;
  layer: number;
  /** Zero from a client: the server sets it. */
  sender: number;
  sequence: number;
  /** The low bits of the sender's motion time at capture; see `wrapTime`. */
  time: number;
  loudness?: number;
  /** x and z in the sender's own space, in decimetres. */
  position?: [number, number];
  payload: Uint8Array;
}

export function writeRecord(record: WireRecord): Bytes {
  const { kind, layer, sender, sequence, time, loudness, position, payload } = record;
  const extras = (loudness === undefined ? 0 : HAS_LOUDNESS) | (position ? HAS_POSITION : 0);
  const header = [kind | (layer << LAYER_SHIFT) | extras, ...numberBytes(sender), sequence, time >> 8, time];
  if (loudness !== undefined) header.push(loudness);
  for (const decimetres of position ?? []) header.push(decimetres >> 8, decimetres);
  return concatenate([Uint8Array.of(...numberBytes(header.length + payload.length), ...header), payload]);
}

/** The records of known kinds, as far as the datagram is well formed. */
export function readDatagram(datagram: Uint8Array): { records: WireRecord[]; isWhole: boolean } {
  const records: WireRecord[] = [];
  for (let at = 0; at < datagram.length;) {
    const start = at + numberSize(datagram, at);
    at = start + numberAt(datagram, at);
    if (at > datagram.length || at === start) return { records, isWhole: false };
    if (!KNOWN_KINDS.includes(datagram[start] & KIND_MASK)) continue;
    const record = readBody(datagram.subarray(start, at));
    if (!record) return { records, isWhole: false };
    records.push(record);
  }
  return { records, isWhole: true };
}

function readBody(body: Uint8Array): WireRecord | undefined {
  const flags = body[0];
  const sequenceAt = 1 + numberSize(body, 1);
  const positionAt = sequenceAt + (flags & HAS_LOUDNESS ? 4 : 3);
  const payloadAt = positionAt + (flags & HAS_POSITION ? 4 : 0);
  if (payloadAt > body.length || body.length - payloadAt > MAX_PAYLOAD_BYTES) return undefined;
  const view = viewOf(body);
  return {
    kind: flags & KIND_MASK,
    layer: (flags >> LAYER_SHIFT) & 3,
    sender: numberAt(body, 1),
    sequence: body[sequenceAt],
    time: view.getUint16(sequenceAt + 1),
    loudness: flags & HAS_LOUDNESS ? body[sequenceAt + 3] : undefined,
    position: flags & HAS_POSITION ? [view.getInt16(positionAt), view.getInt16(positionAt + 2)] : undefined,
    payload: body.subarray(payloadAt),
  };
}

/** Half-milliseconds, wrapping every 32.8 seconds. */
export function wrapTime(seconds: number): number {
  return Math.round(seconds * TICKS_PER_SECOND) & 0xffff;
}

/** Of all the times that wrap to `wrapped`, the one nearest to `near`. */
export function unwrapTime(wrapped: number, near: number): number {
  const ahead = ((wrapped - wrapTime(near)) << 16) >> 16;
  return (Math.round(near * TICKS_PER_SECOND) + ahead) / TICKS_PER_SECOND;
}

function numberBytes(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value >> 8), value];
}

function numberSize(bytes: Uint8Array, at: number): number {
  return bytes[at] < 0x80 ? 1 : 2;
}

function numberAt(bytes: Uint8Array, at: number): number {
  return bytes[at] < 0x80 ? bytes[at] : ((bytes[at] & 0x7f) << 8) | bytes[at + 1];
}
