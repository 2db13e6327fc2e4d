import type { Bytes } from "../protocol/bytes";

export type Transport = "WebTransport" | "WebSocket";

export interface ChannelListener {
  handleControlBytes(bytes: Uint8Array): void;
  handleDatagram(datagram: Uint8Array): void;
  handleClose(): void;
}

/** Datagrams and one control stream. Sending never throws: a broken channel says so once, by closing. */
export interface Channel {
  readonly transport: Transport;
  listen(listener: ChannelListener): void;
  sendControl(bytes: Bytes): void;
  /** Dropped if others are still waiting, since a late pose is worth nothing. */
  sendDatagram(datagram: Bytes): void;
  /** Zero where the browser does not say. */
  packetsLost(): Promise<number>;
  close(): void;
}
