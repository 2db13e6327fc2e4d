// Stands between one client and the server, on a port of its own, to count UDP packets and to lose some.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import { MathUtils } from "three";
import type { Server } from "./sandbox";

/** Of IPv4 and UDP. */
const PACKET_HEADERS = 28;
const HOST = "127.0.0.1";

export class Relay {
  /** The room, by way of this relay. */
  link = "";
  /** The share that is lost, each way. */
  loss = 0;
  packetsLost = 0;
  bytesFromClient = 0;

  /** It does not keep the process alive. */
  async open(server: Server): Promise<this> {
    const tcp = createServer((client) => pipeline(client, connect(server.port, HOST), client, () => client.destroy()));
    await once(tcp.listen(0, HOST).unref(), "listening");
    const { port: ownPort } = tcp.address() as AddressInfo;
    const udp = createSocket("udp4").bind(ownPort, HOST).unref();
    await once(udp, "listening");
    let clientPort = 0;
    udp.on("message", (packet, { port }) => {
      if (port !== server.port) {
        clientPort = port;
        this.bytesFromClient += packet.length + PACKET_HEADERS;
      }
      if (MathUtils.seededRandom() < this.loss) this.packetsLost++;
      else udp.send(packet, port === server.port ? clientPort : server.port, HOST);
    });
    this.link = server.link.replace(`:${server.port}/`, `:${ownPort}/`);
    return this;
  }
}
