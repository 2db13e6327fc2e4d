// Stands between the page and the server's UDP port, to count packets and to lose some.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import type { Page } from "playwright-core";
import { MathUtils } from "three";
import type { Details } from "../../src/link/api";

/** Of IPv4 and UDP. */
export const PACKET_HEADERS = 28;

export class UdpRelay {
  /** The share that is lost, each way. */
  loss = 0;
  packetsLost = 0;
  bytesFromPage = 0;

  /** It lasts as long as the page. */
  async divert(page: Page, serverPort: number): Promise<this> {
    const socket = createSocket("udp4").bind(0, "127.0.0.1").unref();
    await once(socket, "listening");
    page.on("close", () => socket.close());
    let pagePort = 0;
    socket.on("message", (packet, { port }) => {
      if (port !== serverPort)
        [pagePort, this.bytesFromPage] = [port, this.bytesFromPage + packet.length + PACKET_HEADERS];
      if (MathUtils.seededRandom() < this.loss) this.packetsLost++;
      else socket.send(packet, port === serverPort ? pagePort : serverPort, "127.0.0.1");
    });
    await page.route("**/details", async (route) => {
      const details = (await (await route.fetch()).json()) as Details;
      details.nodes[0].udp = `127.0.0.1:${socket.address().port}`;
      await route.fulfill({ json: details });
    });
    return this;
  }
}
