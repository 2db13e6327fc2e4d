// From a room's link to an open connection: the details, QUIC, and a WebSocket beside it.
import type { Seconds } from "../clock";
import { HEAD_START, MOST_DIALS_BY_LINK, MOST_DIALS_BY_NODE, REQUEST_CHECKS } from "../generated/constants/session";
import { type Action, type ConnectionId, isSameVia, type RoomNode, type TransportChoice, type Via } from "./interface";

/** A refresh fetches details that no dial waits for. */
type Step = "refresh" | "details" | "quic" | "websocket";

/** One try at one address. Its QUIC and its WebSocket may be under way together. */
interface Dial {
  via: Via;
  transport: TransportChoice;
  /** Once it is known where its QUIC goes. */
  node?: RoomNode;
}

interface Request {
  id: ConnectionId;
  step: Step;
  dial: Dial;
  checks: number;
  /** When a WebSocket is to be tried beside it. */
  fallbackAt: Seconds;
}

export interface Opened {
  isQuic: boolean;
  via: Via;
  /** Where QUIC went, if that can be reached without the link. */
  node: RoomNode | undefined;
}

export class Dialler {
  /** As the latest details named them. */
  private nodes: RoomNode[] = [];
  private readonly requests = new Map<ConnectionId, Request>();
  private lastId = 0;

  constructor(private readonly actions: Action[]) {}

  get hasDetails(): boolean {
    return this.nodes.length > 0;
  }

  /** Those that can be reached without the link. */
  get namedNodes(): RoomNode[] {
    return this.nodes.filter((node) => node.udp);
  }

  /** Does nothing if too many are under way. */
  dial(now: Seconds, via: Via, transport: TransportChoice): void {
    const isByLink = via === "link";
    if (this.dialsUnderWay(isByLink) >= (isByLink ? MOST_DIALS_BY_LINK : MOST_DIALS_BY_NODE)) return;
    const dial = { via, transport };
    if (transport === "websocket") {
      // One request alone, since a balancer that takes turns would send every second one to a dead node.
      this.openWebSocket(dial);
    } else if (via === "link") {
      this.actions.push({ type: "fetchDetails", id: this.begin("details", dial), via });
    } else {
      // Its TCP may be out of reach, so what is known of it is used at once, and renewed for the next time.
      this.refresh(via);
      this.openQuic(now, dial, via);
    }
  }

  /** Fetches the details, only to know the nodes. */
  refresh(via: Via): void {
    if (this.underWay.some(({ step, dial }) => step === "refresh" && isSameVia(dial.via, via))) return;
    this.actions.push({ type: "fetchDetails", id: this.begin("refresh", { via, transport: "auto" }), via });
  }

  /** `nodes` is not empty. Returns whether they differ from those that were known. */
  handleDetails(now: Seconds, id: ConnectionId, nodes: RoomNode[]): boolean {
    const request = this.take(id);
    if (!request) return false;
    if (request.step === "details") this.openQuic(now, request.dial, nodes[0]);
    const isChanged = JSON.stringify(nodes) !== JSON.stringify(this.nodes);
    this.nodes = nodes;
    return isChanged;
  }

  /** Nothing if it was no longer wanted. */
  handleOpened(id: ConnectionId): Opened | undefined {
    const opened = this.take(id);
    if (!opened) return undefined;
    this.abandon(({ dial }) => dial === opened.dial);
    const { via, node } = opened.dial;
    const isQuic = opened.step === "quic";
    return { isQuic, via, node: isQuic && node?.udp ? node : undefined };
  }

  /** Returns whether that was the end of a dial by the link. Another's failure is nothing to tell the user. */
  handleFailure(id: ConnectionId): boolean {
    const failed = this.take(id);
    if (!failed) return false;
    this.actions.push({ type: "close", id });
    if (failed.fallbackAt < Infinity) this.openWebSocket(failed.dial);
    const goesOn = this.underWay.some(({ dial }) => dial === failed.dial);
    return failed.step !== "refresh" && failed.dial.via === "link" && !goesOn;
  }

  /** Returns the requests that have taken too long, for the caller to fail. */
  handleCheck(): ConnectionId[] {
    for (const request of this.requests.values()) request.checks++;
    return this.underWay.filter(({ checks }) => checks >= REQUEST_CHECKS).map(({ id }) => id);
  }

  handleTimeout(now: Seconds): void {
    for (const request of this.underWay.filter(({ fallbackAt }) => fallbackAt <= now)) {
      request.fallbackAt = Infinity;
      this.openWebSocket(request.dial);
    }
  }

  pollTimeout(): Seconds {
    return Math.min(...this.underWay.map(({ fallbackAt }) => fallbackAt));
  }

  abandonAll(): void {
    this.abandon(() => true);
  }

  private get underWay(): Request[] {
    return [...this.requests.values()];
  }

  private abandon(isUnwanted: (request: Request) => boolean): void {
    for (const { id } of this.underWay.filter(isUnwanted)) {
      this.requests.delete(id);
      this.actions.push({ type: "close", id });
    }
  }

  private dialsUnderWay(isByLink: boolean): number {
    const counted = this.underWay.filter(({ step, dial }) => step !== "refresh" && (dial.via === "link") === isByLink);
    return new Set(counted.map(({ dial }) => dial)).size;
  }

  private openQuic(now: Seconds, dial: Dial, node: RoomNode): void {
    const fallbackAt = dial.transport === "auto" ? now + HEAD_START : Infinity;
    dial.node = node;
    this.actions.push({ type: "openQuic", id: this.begin("quic", dial, fallbackAt), node });
  }

  private openWebSocket(dial: Dial): void {
    this.actions.push({ type: "openWebSocket", id: this.begin("websocket", dial), via: dial.via });
  }

  private begin(step: Step, dial: Dial, fallbackAt = Infinity): ConnectionId {
    const id = ++this.lastId;
    this.requests.set(id, { id, step, dial, checks: 0, fallbackAt });
    return id;
  }

  private take(id: ConnectionId): Request | undefined {
    const request = this.requests.get(id);
    this.requests.delete(id);
    return request;
  }
}
