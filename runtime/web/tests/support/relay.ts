// Stands between one client and the server, on a port of its own, to count UDP packets and to make the link bad.
import { createSocket, type Socket as UdpSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { MathUtils } from "three";
import type { Server } from "./sandbox";

/** Of IPv4 and UDP. */
const PACKET_HEADERS = 28;
const HOST = "127.0.0.1";
/** A slow stream catches up at once when it is this far behind, as TCP's sender would drop what it cannot queue. */
const LONGEST_QUEUE_MS = 700;

/** What happens in one direction. */
export interface Path {
  /** To UDP: a normally distributed delay, and the share that is lost in bursts of two on average. */
  delayMs?: number;
  deviationMs?: number;
  burstLoss?: number;
  /** To TCP. */
  bytesPerSecond?: number;
}

class Direction {
  path: Path = {};
  private isInBurst = false;

  carry(deliver: () => void): void {
    const { delayMs = 0, deviationMs = 0, burstLoss = 0 } = this.path;
    const chance = this.isInBurst ? 0.5 : burstLoss / (1 - burstLoss) / 2;
    this.isInBurst = chance > 0 && MathUtils.seededRandom() < chance;
    if (this.isInBurst) return;
    if (delayMs === 0) return deliver();
    setTimeout(deliver, Math.max(0, delayMs + deviationMs * normal())).unref();
  }

  copy(from: Socket, to: Socket): void {
    let freeAt = 0;
    let written = Promise.resolve();
    const after = (waitMs: number, act: () => void): void => {
      const due = waitMs > 0 && new Promise((resolve) => setTimeout(resolve, waitMs).unref());
      written = Promise.all([written, due]).then(act);
    };
    from.setNoDelay().on("data", (chunk: Buffer) => {
      const now = performance.now();
      const takesMs = (1000 * chunk.length) / (this.path.bytesPerSecond ?? Infinity);
      freeAt = Math.min(Math.max(freeAt, now) + takesMs, now + LONGEST_QUEUE_MS);
      after(freeAt - now, () => to.write(chunk));
    });
    from.on("error", () => to.destroy()).on("close", () => after(0, () => to.end()));
  }
}

export class Relay {
  /** The room, by way of this relay. */
  link = "";
  /** The share that is lost one by one, each way. */
  loss = 0;
  packetsLost = 0;
  bytesFromClient = 0;
  readonly up = new Direction();
  readonly down = new Direction();

  /** It does not keep the process alive. */
  async open(server: Pick<Server, "link" | "port">): Promise<this> {
    const tcp = createServer((client) => {
      const upstream = connect(server.port, HOST);
      this.up.copy(client, upstream);
      this.down.copy(upstream, client);
    });
    await once(tcp.listen(0, HOST).unref(), "listening");
    const { port: ownPort } = tcp.address() as AddressInfo;
    const front = createSocket("udp4").bind(ownPort, HOST).unref();
    await once(front, "listening");
    // A client that reconnects has two ports for a moment.
    const backs = new Map<number, UdpSocket>();
    front.on("message", (packet, { port }) => {
      this.bytesFromClient += packet.length + PACKET_HEADERS;
      const back = backs.get(port) ?? this.openBack((reply) => front.send(reply, port, HOST));
      backs.set(port, back);
      this.pass(this.up, () => back.send(packet, server.port, HOST));
    });
    this.link = server.link.replace(`:${server.port}/`, `:${ownPort}/`);
    return this;
  }

  private openBack(answer: (reply: Buffer) => void): UdpSocket {
    const back = createSocket("udp4").bind(0, HOST).unref();
    return back.on("message", (reply) => this.pass(this.down, () => answer(reply)));
  }

  private pass(direction: Direction, deliver: () => void): void {
    if (MathUtils.seededRandom() < this.loss) this.packetsLost++;
    else direction.carry(deliver);
  }
}

/** Box and Muller (1958). */
function normal(): number {
  return Math.sqrt(-2 * Math.log(1 - MathUtils.seededRandom())) * Math.cos(2 * Math.PI * MathUtils.seededRandom());
}
