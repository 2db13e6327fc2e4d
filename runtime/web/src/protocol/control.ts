// The control stream: length-prefixed FlatBuffers. docs/PROTOCOL.md gives the order of its messages.
import { Builder, ByteBuffer } from "flatbuffers";
import * as wire from "../generated/bodycast";
import { type Bytes, concatenate, viewOf, WireError } from "./bytes";

export const PROTOCOL_VERSION = 1;
const MAX_MESSAGE_BYTES = 16_384;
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

/** JavaScript's FlatBuffers has no verifier, so a damaged length would be believed, however large. */
export class CheckedBuffer extends ByteBuffer {
  override __vector_len(offset: number): number {
    const length = super.__vector_len(offset);
    if (length < 0 || this.__vector(offset) < 0 || this.__vector(offset) + length > this.capacity())
      throw new WireError("a list is longer than its message");
    return length;
  }
}

/** Cuts the stream into messages, however it arrives. */
export class ControlReader {
  private pending: Bytes = new Uint8Array();

  /** Returns the messages that these bytes complete, without those of unknown kinds. */
  handleBytes(bytes: Uint8Array): Control[] {
    const messages: Control[] = [];
    this.pending = concatenate([this.pending, bytes]);
    while (this.pending.length >= LENGTH_BYTES) {
      const length = viewOf(this.pending).getUint32(0, true);
      if (length > MAX_MESSAGE_BYTES) throw new WireError(`a control message of ${length} bytes is too long`);
      const end = LENGTH_BYTES + length;
      if (this.pending.length < end) break;
      const control = wire.Control.getRootAsControl(new CheckedBuffer(this.pending.subarray(LENGTH_BYTES, end)));
      const { message } = control.unpack();
      if (message) messages.push(message);
      this.pending = this.pending.subarray(end);
    }
    return messages;
  }
}

export function toMicroseconds(seconds: number): bigint {
  return BigInt(Math.round(seconds * 1e6));
}

export function toSeconds(microseconds: bigint): number {
  return Number(microseconds) / 1e6;
}
