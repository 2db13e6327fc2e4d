// From a room's URL to an open session.
import { type Seconds, sleep } from "../clock";
import { Problem } from "../problem";
import type { RoomApi } from "./api";
import type { Session, Transport } from "./session";
import { openWebSocket } from "./web-socket";
import { openWebTransport } from "./web-transport";

const DIAL_LIMIT = 8;
/** How long WebTransport is given before a WebSocket is tried beside it. Safari's can hang rather than fail. */
const HEAD_START = 1.5;

/** Later attempts also try the nodes that did not answer over HTTP. */
export async function dial(api: RoomApi, attempt: number, only?: Transport, detailsAge: Seconds = 0): Promise<Session> {
  const { nodes } = await api.details(detailsAge);
  const node = nodes[(attempt % 2 === 0 ? 0 : Math.ceil(attempt / 2)) % nodes.length];
  const losers = new AbortController();
  const ways: Promise<Session>[] = [];
  if (only !== "WebSocket" && "WebTransport" in globalThis)
    ways.push(openWebTransport(api.url.base, node, losers.signal));
  if (only !== "WebTransport") {
    const turn = Promise.race([Promise.allSettled(ways), sleep(HEAD_START)]);
    const socket = async (): Promise<Session> => {
      const [first] = (await turn) ?? [];
      if (first?.status === "fulfilled") return first.value;
      losers.signal.throwIfAborted();
      return openWebSocket(api.route("socket"), losers.signal);
    };
    ways.push(socket());
  }

  const winner = await Promise.race([Promise.any(ways).catch(() => undefined), sleep(DIAL_LIMIT)]);
  losers.abort();
  const closeLoser = (session: Session): void => void (session === winner || session.close());
  for (const way of ways) way.then(closeLoser, () => undefined);
  if (winner) return winner;
  // If the server has gone since, this says so.
  if (detailsAge > 0) await api.details();
  const advice = "A firewall or proxy may be blocking both UDP and WebSockets. Try again, or try another network.";
  throw new Problem("No connection to the room could be opened", advice, true);
}
