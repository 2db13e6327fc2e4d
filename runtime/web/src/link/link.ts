// Drives a session with the browser's sockets and timers.
import type { Place } from "../body/place";
import { clockNow, type Seconds } from "../clock";
import type { ReportT } from "../generated/bodycast";
import { Problem, Unreachable } from "../problem";
import { writeControl } from "../protocol/control";
import type { WireRecord } from "../protocol/record";
import type { Action, ConnectionId, RoomNode, SessionEvent, Via } from "../session/interface";
import type { Member } from "../session/members";
import type { Notice } from "../session/notice";
import { Session } from "../session/session";
import type { RoomApi } from "./api";
import type { Channel, Transport } from "./channel";
import { LagTimer, Reflector } from "./reflector";
import { openWebSocket } from "./web-socket";
import { openWebTransport } from "./web-transport";

/** The details that opened the lobby save a round trip. After this long, a node is too likely to have changed. */
const LOBBY_DETAILS_LAST: Seconds = 10;

export interface RosterListener {
  handleRoster(members: readonly Member[]): void;
  handleRecord(member: Member, record: WireRecord, arrived: Seconds): void;
}

export interface LinkListener extends RosterListener {
  /** On entering, and on each return. Someone who only watches has no place. */
  handleWelcome(name: string, place: Place | undefined): void;
  /** The link is trying to get back, and this is what last went wrong. */
  handleAbsence(problem: Problem): void;
  handleEnd(problem: Problem): void;
  handleNotice(notice: Notice): void;
  /** The others now see us called this, and not what the welcome said. */
  handleRename(name: string): void;
}

/** A request, and the connection that it has become. */
interface Task {
  abandoned: AbortController;
  channel?: Channel;
  reflector: Reflector;
}

export class Link {
  /** Payload bytes, without the transport's own headers. */
  readonly traffic = { sent: 0, received: 0 };
  /** How many welcomes came before the latest. */
  generation = 0;
  reconnections = 0;
  transport: Transport | undefined;
  private isAbsent = false;
  private readonly session: Session;
  private readonly tasks = new Map<ConnectionId, Task>();
  private readonly lagTimer = new LagTimer();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private timerDue: Seconds = Infinity;

  constructor(
    private readonly api: RoomApi,
    name: string,
    sends: boolean,
    private readonly listener: LinkListener,
  ) {
    const transport = "WebTransport" in globalThis ? "auto" : "websocket";
    const [seed] = crypto.getRandomValues(new Uint32Array(1));
    this.session = new Session(clockNow(), { name, sends, transport, token: api.token }, api.key, seed);
    this.flush();
  }

  /** The zero of this participant's motion time, on the page's clock, once they are in. */
  get motionBegan(): Seconds | undefined {
    return this.session.motionBegan;
  }

  get roundTrip(): Seconds | undefined {
    return this.session.roundTrip;
  }

  sendRecord(record: WireRecord): void {
    this.drive((now) => this.session.sendRecord(now, record));
  }

  wear(generation: number, avatar: string): void {
    this.drive(() => this.session.wear(generation, avatar));
  }

  report(report: ReportT): void {
    this.drive(() => this.session.report(report));
  }

  leave(): void {
    this.lagTimer.stop();
    this.drive(() => this.session.leave());
  }

  private drive(feed: (now: Seconds) => void): void {
    try {
      feed(clockNow());
    } catch (error) {
      reportError(error);
      this.session.handleDriverFault(clockNow(), Problem.of(error));
    }
    this.flush();
  }

  /** The listener comes last, so that a fault of its own cannot stop the session. */
  private flush(): void {
    const { session } = this;
    for (const { id, datagram } of session.pollTransmits()) {
      this.traffic.sent += datagram.length;
      const task = this.tasks.get(id);
      if (task) task.reflector.sent++;
      task?.channel?.sendDatagram(datagram);
    }
    for (const action of session.pollActions()) this.perform(action);
    this.setTimer(session.pollTimeout());
    for (const event of session.pollEvents()) this.tell(event);
    if (session.pollRosterChanged()) this.listener.handleRoster(session.roster);
    for (const { member, record, arrived } of session.pollDeliveries()) {
      this.listener.handleRecord(member, record, arrived);
    }
  }

  private setTimer(due: Seconds): void {
    if (due >= this.timerDue) return;
    clearTimeout(this.timer);
    this.timerDue = due;
    this.timer = setTimeout(() => this.handleTimer(), Math.ceil((due - clockNow()) * 1000));
  }

  private handleTimer(): void {
    this.timerDue = Infinity;
    for (const [id, { channel }] of this.tasks) {
      void channel?.packetsLost().then((lost) => this.session.handleStats(clockNow(), id, lost));
    }
    this.drive((now) => this.session.handleTimeout(now));
  }

  private perform(action: Action): void {
    const { id } = action;
    const task = this.tasks.get(id);
    if (action.type === "send") {
      const bytes = writeControl(action.control);
      this.traffic.sent += bytes.length;
      task?.channel?.sendControl(bytes);
    } else if (action.type === "close") {
      this.tasks.delete(id);
      task?.abandoned.abort();
      task?.channel?.close();
    } else {
      const abandoned = new AbortController();
      this.tasks.set(id, { abandoned, reflector: new Reflector() });
      const { signal } = abandoned;
      const work =
        action.type === "fetchDetails"
          ? this.fetchNodes(action.via, signal).then((nodes) => this.handleNodes(id, nodes))
          : this.open(action, signal).then((channel) => this.handleChannel(id, channel));
      work.catch((error: unknown) => this.drive((now) => this.session.handleFailure(now, id, Problem.of(error))));
    }
  }

  private async fetchNodes(via: Via, signal: AbortSignal): Promise<RoomNode[]> {
    const oldest = this.motionBegan === undefined ? LOBBY_DETAILS_LAST : 0;
    return (await (via === "link" ? this.api.details(oldest) : this.api.detailsOf(via, signal))).nodes;
  }

  private async open(
    action: Extract<Action, { type: "openQuic" | "openWebSocket" }>,
    signal: AbortSignal,
  ): Promise<Channel> {
    if (action.type === "openQuic") return openWebTransport(this.api.url.base, action.node, signal);
    try {
      return await openWebSocket(this.api.route("socket", action.via), signal);
    } catch (error) {
      if (this.motionBegan !== undefined) throw error;
      // If the server has gone since the lobby opened, this says so.
      await this.api.details();
      const advice = "A firewall or proxy may be blocking both UDP and WebSockets. Try again, or try another network.";
      throw new Problem("No connection to the room could be opened", advice, true);
    }
  }

  private handleNodes(id: ConnectionId, nodes: RoomNode[]): void {
    this.tasks.delete(id);
    this.drive((now) => this.session.handleDetails(now, id, nodes));
  }

  private handleChannel(id: ConnectionId, channel: Channel): void {
    const task = this.tasks.get(id);
    if (!task) return channel.close();
    task.channel = channel;
    channel.listen({
      handleControlBytes: (bytes) => {
        this.traffic.received += bytes.length;
        this.drive((now) => this.session.handleControlBytes(now, id, bytes));
      },
      handleDatagram: (datagram) => {
        this.traffic.received += datagram.length;
        const arrived = clockNow();
        const echo = task.reflector.handleDatagram(arrived, datagram, this.lagTimer.lag(arrived));
        if (!echo) return this.drive((now) => this.session.handleDatagram(now, id, datagram));
        this.traffic.sent += echo.length;
        channel.sendDatagram(echo);
      },
      handleClose: () =>
        this.drive((now) => this.session.handleFailure(now, id, new Unreachable("The connection was closed"))),
    });
    this.drive((now) => this.session.handleOpened(now, id));
  }

  private tell(event: SessionEvent): void {
    switch (event.type) {
      case "welcomed":
        if (this.isAbsent) this.reconnections++;
        this.isAbsent = false;
        this.generation = event.welcome.generation;
        this.transport = this.tasks.get(event.welcome.id)?.channel?.transport;
        return this.listener.handleWelcome(event.welcome.name, event.welcome.place);
      case "absent":
        this.isAbsent = true;
        return this.listener.handleAbsence(event.problem);
      case "notice":
        return this.listener.handleNotice(event.notice);
      case "renamed":
        return this.listener.handleRename(event.name);
      case "routesChanged":
        return this.api.setRoutes(this.session.httpRoutes());
      case "ended":
        this.lagTimer.stop();
        return this.listener.handleEnd(event.problem);
      case "damagedDatagram":
        return;
    }
  }
}
