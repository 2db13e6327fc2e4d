// The control stream: length-prefixed FlatBuffers. docs/PROTOCOL.md gives the order of its messages.
import { Builder, ByteBuffer } from "flatbuffers";
import * as wire from "../generated/bodycast";
import { FURTHEST_PLACE, MAX_CONTROL_BYTES } from "../generated/constants/wire";
import { type Bytes, concatenate, viewOf, WireError } from "./bytes";

import { flawOfName } from "./names";

const LENGTH_BYTES = 4;

export type Control = NonNullable<wire.ControlT["message"]>;

const KINDS: readonly [wire.Message, new () => Control][] = [
  [wire.Message.Hello, wire.HelloT],
  [wire.Message.Welcome, wire.WelcomeT],
  [wire.Message.Refusal, wire.RefusalT],
  [wire.Message.Member, wire.MemberT],
  [wire.Message.Left, wire.LeftT],
  [wire.Message.Wear, wire.WearT],
  [wire.Message.MotionBegan, wire.MotionBeganT],
  [wire.Message.Ping, wire.PingT],
  [wire.Message.Pong, wire.PongT],
  [wire.Message.Drain, wire.DrainT],
  [wire.Message.Report, wire.ReportT],
  [wire.Message.Notice, wire.NoticeT],
  [wire.Message.Resume, wire.ResumeT],
];

export function writeControl(message: Control): Bytes {
  const builder = new Builder(128);
  const kind = KINDS.find(([, type]) => message instanceof type)?.[0];
  builder.finish(new wire.ControlT(kind, message).pack(builder));
  const body = builder.asUint8Array();
  const frame = concatenate([new Uint8Array(LENGTH_BYTES), body]);
  viewOf(frame).setUint32(0, body.length, true);
  return frame;
}

/** JavaScript's FlatBuffers has no verifier, so a damaged length or offset would be believed. */
export class CheckedBuffer extends ByteBuffer {
  override readUint8(offset: number): number {
    return super.readUint8(this.checked(offset, 1));
  }

  override readUint16(offset: number): number {
    return super.readUint16(this.checked(offset, 2));
  }

  override readInt32(offset: number): number {
    return super.readInt32(this.checked(offset, 4));
  }

  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    if (length < 0 || this.__vector(offset) < 0 || this.__vector(offset) + length > this.capacity())
      throw new WireError("a list is longer than its message");
    return length;
  }

  private checked(offset: number, size: number): number {
    if (offset < 0 || offset + size > this.capacity()) throw new WireError("an offset leads outside its message");
    return offset;
  }
}

/** Cuts the stream into messages, however it arrives. */
export class ControlReader {
  private pending: Bytes = new Uint8Array();

  handleBytes(bytes: Uint8Array): void {
    this.pending = concatenate([this.pending, bytes]);
  }

  /** Skips messages from a newer protocol. After a `WireError` the stream is worthless. */
  pollControl(): Control | undefined {
    while (this.pending.length >= LENGTH_BYTES) {
      const length = viewOf(this.pending).getUint32(0, true);
      if (length > MAX_CONTROL_BYTES) throw new WireError(`a control message of ${length} bytes is too long`);
      const end = LENGTH_BYTES + length;
      if (this.pending.length < end) break;
      const { message } = wire.Control.getRootAsControl(
        new CheckedBuffer(this.pending.subarray(LENGTH_BYTES, end)),
      ).unpack();
      this.pending = this.pending.subarray(end);
      if (message && !isWellFormed(message)) throw new WireError("a control message is malformed");
      if (message) return message;
    }
    return undefined;
  }
}

function isWellFormed(message: Control): boolean {
  if (message instanceof wire.WelcomeT) return isName(message.name) && (!message.place || isPlace(message.place));
  if (message instanceof wire.MemberT) return isName(message.name) && isPlace(message.place) && message.person !== null;
  if (message instanceof wire.NoticeT) {
    const names = [...message.recorders, ...message.listeners];
    return names.every(isName) && (message.name === null || isName(message.name));
  }
  if (message instanceof wire.RefusalT) return message.reason !== null;
  return !(message instanceof wire.ResumeT) || message.credential !== null;
}

function isName(name: unknown): boolean {
  return typeof name === "string" && flawOfName(name) === undefined;
}

function isPlace(place: wire.PlaceT | null): boolean {
  return place !== null && [place.x, place.z, place.yaw].every((value) => Math.abs(value) < FURTHEST_PLACE);
}

export function toMicroseconds(seconds: number): bigint {
  return BigInt(Math.round(seconds * 1e6));
}

export function toSeconds(microseconds: bigint): number {
  return Number(microseconds) / 1e6;
}
