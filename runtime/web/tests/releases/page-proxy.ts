// One origin, whose page comes from one server and whose rooms are on another.
import { once } from "node:events";
import { createServer, request } from "node:http";
import { type AddressInfo, connect } from "node:net";

export interface PageProxy {
  origin: string;
  close(): void;
}

const LOOPBACK = "127.0.0.1";
const PAGE_PATH = /^\/(app\/|r\/[^/]+$)/;

/** UDP does not pass through it, so the rooms' server must be given its own `--udp-address`. */
export async function startPageProxy(pagePort: number, roomsPort: number): Promise<PageProxy> {
  const proxy = createServer((incoming, outgoing) => {
    const { url: path = "/", method, headers } = incoming;
    const port = PAGE_PATH.test(path) ? pagePort : roomsPort;
    const forwarded = request({ host: LOOPBACK, port, path, method, headers, agent: false }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    forwarded.on("error", () => outgoing.destroy());
    incoming.pipe(forwarded);
  });
  proxy.on("upgrade", ({ url, headers }, client, early) => {
    const server = connect({ host: LOOPBACK, port: roomsPort, noDelay: true });
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    server.write(`GET ${url} HTTP/1.1\r\n${lines.join("")}\r\n`);
    server.write(early);
    server.on("error", () => client.destroy());
    client.on("error", () => server.destroy());
    client.pipe(server).pipe(client);
  });
  await once(proxy.listen(0, LOOPBACK), "listening");
  const { port } = proxy.address() as AddressInfo;
  return { origin: `http://${LOOPBACK}:${port}`, close: () => proxy.close().closeAllConnections() };
}
