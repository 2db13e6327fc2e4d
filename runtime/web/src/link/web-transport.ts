import { type Bytes, fromHex } from "../protocol/bytes";
import type { RoomNode } from "../session/interface";
import type { Channel } from "./channel";

/** Browsers keep very few datagrams by default, and would drop a room's poses during every slow frame. */
const INCOMING_QUEUE = 512;
/** Voice from a worker comes all at once after a slow frame. */
const OUTGOING_QUEUE = 24;
const OUTGOING_AGE_MS = 200;

/** What the standard has gained since its first browsers. */
type Newer = WebTransport & {
  datagrams: { createWritable?(): WritableStream };
  getStats?(): Promise<{ packetsLost?: number }>;
};

export async function openWebTransport(roomUrl: string, node: RoomNode, signal: AbortSignal): Promise<Channel> {
  const { host, port, protocol, pathname } = new URL(roomUrl);
  const address = node.udp ?? (port || protocol === "https:" ? host : `${host}:80`);
  const transport: Newer = new WebTransport(`https://${address}${pathname}`, {
    serverCertificateHashes: node.certificate_hashes.map((hash) => ({ algorithm: "sha-256", value: fromHex(hash) })),
    congestionControl: "low-latency",
  });
  const closed = transport.closed.catch(ignore);
  const close = (): void => transport.close();
  signal.addEventListener("abort", close);
  await transport.ready;
  const stream = await transport.createBidirectionalStream();
  signal.removeEventListener("abort", close);

  const { datagrams } = transport;
  Object.assign(datagrams, {
    incomingHighWaterMark: INCOMING_QUEUE,
    incomingMaxBufferedDatagrams: INCOMING_QUEUE,
    outgoingHighWaterMark: OUTGOING_QUEUE,
    outgoingMaxBufferedDatagrams: OUTGOING_QUEUE,
    outgoingMaxAge: OUTGOING_AGE_MS,
  });
  const control = stream.writable.getWriter();
  const outgoing = (datagrams.createWritable?.() ?? datagrams.writable).getWriter();
  let waiting = 0;
  return {
    transport: "WebTransport",
    listen(listener) {
      void drain(datagrams.readable, (datagram) => listener.handleDatagram(datagram));
      const ended = drain(stream.readable, (bytes) => listener.handleControlBytes(bytes));
      void Promise.race([ended, closed]).then(() => listener.handleClose());
    },
    sendControl: (bytes: Bytes) => void control.write(bytes).catch(ignore),
    sendDatagram(datagram: Bytes) {
      if (waiting >= OUTGOING_QUEUE) return;
      waiting++;
      void outgoing
        .write(datagram)
        .catch(ignore)
        .then(() => waiting--);
    },
    packetsLost: async () => (await transport.getStats?.().catch(ignore))?.packetsLost ?? 0,
    close,
  };
}

async function drain(stream: ReadableStream<Uint8Array>, handle: (chunk: Uint8Array) => void): Promise<void> {
  const reader = stream.getReader();
  for (let next; (next = await reader.read().catch(ignore))?.value;) handle(next.value);
}

/** Every operation on a lost connection fails, and its closing has already said so. */
function ignore(): undefined {
  return undefined;
}
