import { Unreachable } from "../problem";
import { type Bytes, concatenate } from "../protocol/bytes";
import type { Channel } from "./channel";

/** The byte that starts each message. */
const CONTROL = 0;
const DATAGRAM = 1;
/** About half a second of poses and voice. */
const MOST_BUFFERED_BYTES = 2048;

export function openWebSocket(url: string, signal: AbortSignal): Promise<Channel> {
  const socket = new WebSocket(url.replace(/^http/, "ws"));
  socket.binaryType = "arraybuffer";
  const close = (): void => socket.close();
  const send = (kind: number, bytes: Bytes): void => {
    if (socket.readyState === WebSocket.OPEN) socket.send(concatenate([Uint8Array.of(kind), bytes]));
  };
  const channel: Channel = {
    transport: "WebSocket",
    listen(listener) {
      socket.addEventListener("close", () => listener.handleClose());
      socket.addEventListener("message", ({ data }) => {
        if (!(data instanceof ArrayBuffer)) return;
        const message = new Uint8Array(data);
        if (message[0] === CONTROL) listener.handleControlBytes(message.subarray(1));
        else if (message[0] === DATAGRAM) listener.handleDatagram(message.subarray(1));
      });
    },
    sendControl: (bytes) => send(CONTROL, bytes),
    sendDatagram(datagram) {
      if (socket.bufferedAmount < MOST_BUFFERED_BYTES) send(DATAGRAM, datagram);
    },
    packetsLost: () => Promise.resolve(0),
    close,
  };
  signal.addEventListener("abort", close);
  return new Promise((resolve, reject) => {
    socket.addEventListener("close", () => reject(new Unreachable()));
    socket.addEventListener("open", () => {
      signal.removeEventListener("abort", close);
      resolve(channel);
    });
  });
}
