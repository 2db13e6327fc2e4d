// A participant's place in a room, which outlives its connections. It has no I/O: a driver feeds it with `handle*`,
// and drains it with `poll*`. It is the twin of actors/network/session, and reproduces schemas/vectors/session-1.json.
// A connection in trouble goes on carrying what it can until the next one has been welcomed.
import type { Seconds } from "../clock";
import * as wire from "../generated/bodycast";
import {
  ATTEMPTS_PER_QUIC_TRY,
  CHECK_INTERVAL,
  CHECKS_PER_REFRESH,
  EAGER_PAUSE,
  GREETING_CHECKS,
  OVERLAP,
  STARTUP_GRACE,
  STARTUP_PAUSE,
} from "../generated/constants/session";
import { OFFSET_TOLERANCE, PROTOCOL_VERSION } from "../generated/constants/wire";
import { type Problem, Unreachable } from "../problem";
import { fromHex, WireError } from "../protocol/bytes";
import { type Control, toMicroseconds, toSeconds } from "../protocol/control";
import { readDatagram, type WireRecord } from "../protocol/record";
import { RoomClock } from "../protocol/room-clock";
import { Connection } from "./connection";
import { Dialler } from "./dialler";
import { Inbox } from "./inbox";
import {
  type Action,
  type ConnectionId,
  type Delivery,
  isSameVia,
  type JoinOptions,
  type RoomNode,
  type SessionEvent,
  type Transmit,
  type Via,
} from "./interface";
import { type Member, Members } from "./members";
import { noticeOf } from "./notice";
import { Outbox } from "./outbox";
import { garbage, isFinal, Refusal } from "./problems";
import { RedialSchedule } from "./redial";

/** What the latest welcome began. */
interface Stay {
  generation: number;
  isQuic: boolean;
  /** Where HTTP is likeliest to be answered. */
  via: Via;
  /** Its node has said that it is stopping. */
  isDraining: boolean;
  began: Seconds;
  clock: RoomClock;
  /** The room's clock less ours, as last acted on. */
  offset: Seconds;
}

export class Session {
  /** The zero of our motion time: when we were first welcomed. */
  motionBegan: Seconds | undefined;
  private phase: "entering" | "present" | "absent" | "ended" = "entering";
  /** Why it is absent, until that has been told. */
  private untold: Problem | undefined;
  /** The next one to send. */
  private readonly hello: wire.HelloT;
  private readonly actions: Action[] = [];
  private readonly events: SessionEvent[] = [];
  private readonly dialler = new Dialler(this.actions);
  private readonly redial: RedialSchedule;
  private readonly members = new Members();
  private readonly inbox = new Inbox(this.members);
  private readonly outbox = new Outbox();
  private nextCheck: Seconds;
  /** It has been sent a hello, and has not yet answered. */
  private greeting: Connection | undefined;
  /** The last to be welcomed, until it closes. */
  private current: Connection | undefined;
  /** The one before that, and when to close it. */
  private retiring: { id: ConnectionId; due: Seconds } | undefined;
  private stay: Stay | undefined;

  /** It dials at once. `key` must be random and kept secret; `seed` only scatters the redialling. */
  constructor(
    private readonly created: Seconds,
    private readonly options: JoinOptions,
    key: Uint8Array,
    seed: number,
  ) {
    const { name, sends, token = null } = options;
    this.hello = new wire.HelloT(PROTOCOL_VERSION, name, sends, new wire.IdT([...key]), 0, token);
    // The driver does, as each datagram comes.
    this.hello.echoes = true;
    this.redial = new RedialSchedule(seed);
    this.nextCheck = checkAfter(created);
    this.dialler.dial(created, "link", options.transport);
  }

  get roster(): Member[] {
    return this.members.roster;
  }

  /** The quickest of late. */
  get roundTrip(): Seconds | undefined {
    return this.stay?.clock.roundTrip;
  }

  /** Where to send the room's other HTTP requests: the likeliest to answer first. */
  httpRoutes(): Via[] {
    const via = this.stay?.via ?? "link";
    const { namedNodes } = this.dialler;
    const first = via === "link" ? via : (namedNodes.find(({ udp }) => udp === via.udp) ?? via);
    const all: Via[] = ["link", ...namedNodes];
    return [first, ...all.filter((other) => !isSameVia(other, first))];
  }

  /** The nodes that the room's details name. */
  handleDetails(now: Seconds, id: ConnectionId, nodes: RoomNode[]): void {
    if (nodes.length === 0) this.handleFailure(now, id, garbage());
    else if (this.dialler.handleDetails(now, id, nodes)) this.events.push({ type: "routesChanged" });
  }

  handleOpened(now: Seconds, id: ConnectionId): void {
    const opened = this.dialler.handleOpened(id);
    if (!opened || this.greeting) return this.close(id);
    this.greeting = new Connection(id, opened, now);
    this.actions.push({ type: "send", id, control: Object.assign(new wire.HelloT(), this.hello) });
    // Even one that goes unanswered may have been heard.
    this.hello.visit++;
  }

  /** A request has failed, or a connection has closed. */
  handleFailure(now: Seconds, id: ConnectionId, problem: Problem): void {
    if (this.current?.id === id) {
      this.current = undefined;
      this.close(id);
      if (isFinal(problem)) this.end(problem);
      else this.handleTrouble(now, problem);
    } else if (this.greeting?.id === id) {
      this.greeting = undefined;
      this.close(id);
      if (isFinal(problem) && this.phase !== "present") this.end(problem);
      else this.handleFailedAttempt(now, problem);
    } else if (this.dialler.handleFailure(id)) {
      this.handleFailedAttempt(now, problem);
    }
  }

  /** The driver may have lost something on its way here, so the room is asked for everything again. */
  handleDriverFault(now: Seconds, problem: Problem): void {
    if (this.greeting) this.handleFailure(now, this.greeting.id, problem);
    this.handleTrouble(now, problem);
  }

  /** The next bytes of a connection's control stream. */
  handleControlBytes(now: Seconds, id: ConnectionId, bytes: Uint8Array): void {
    this.connection(id)?.handleSignOfLife();
    this.connection(id)?.reader.handleBytes(bytes);
    try {
      for (let control; (control = this.connection(id)?.reader.pollControl());) this.handleControl(now, id, control);
    } catch (error) {
      if (!(error instanceof WireError)) throw error;
      this.handleFailure(now, id, garbage());
    }
    if (this.current?.id === id) this.inbox.release(now, id);
  }

  handleDatagram(arrived: Seconds, id: ConnectionId, datagram: Uint8Array): void {
    const connection = this.connection(id);
    if (!connection) return;
    connection.handleSignOfLife();
    connection.datagramsReceived++;
    const { records, isWhole } = readDatagram(datagram);
    for (const record of records) this.inbox.handleRecord({ connection: id, record, arrived }, this.current?.id);
    if (!isWhole) this.events.push({ type: "damagedDatagram" });
  }

  handleStats(now: Seconds, id: ConnectionId, packetsLost: number): void {
    this.connection(id)?.handleStats(now, packetsLost);
  }

  /** One of our own poses or records of voice. With no connection it is dropped. */
  sendRecord(now: Seconds, record: WireRecord): void {
    this.outbox.handleRecord(now, record, this.current?.isLossy(now) ?? false);
  }

  /** Puts on an avatar that was uploaded after that generation's welcome. After a later one it does nothing. */
  wear(generation: number, avatar: string): void {
    if (this.stay?.generation === generation) this.send(new wire.WearT(new wire.HashT([...fromHex(avatar)])));
  }

  /** Tells the server what has been seen since the last report. */
  report(report: wire.ReportT): void {
    this.send(Object.assign(report, { datagramsReceived: this.current?.datagramsReceived ?? 0 }));
  }

  /** Closes everything. No event follows. */
  leave(): void {
    this.phase = "ended";
    this.redial.stop();
    this.dialler.abandonAll();
    for (const open of [this.greeting, this.current, this.retiring]) if (open) this.close(open.id);
    this.greeting = undefined;
    this.current = undefined;
    this.retiring = undefined;
  }

  /** It may be called early. */
  handleTimeout(now: Seconds): void {
    if (this.phase === "ended") return;
    this.outbox.handleTimeout(now);
    this.dialler.handleTimeout(now);
    if (this.retiring && this.retiring.due <= now) {
      this.close(this.retiring.id);
      this.retiring = undefined;
    }
    if (this.nextCheck <= now) {
      this.nextCheck = checkAfter(now);
      this.check(now);
    }
    if (this.dialDue <= now) this.dialAgain(now);
  }

  /** When to call `handleTimeout`. Any other call may bring it forward. */
  pollTimeout(): Seconds {
    if (this.phase === "ended") return Infinity;
    const retiring = this.retiring?.due ?? Infinity;
    return Math.min(this.nextCheck, this.outbox.pollTimeout(), this.dialler.pollTimeout(), retiring, this.dialDue);
  }

  pollActions(): Action[] {
    return this.actions.splice(0);
  }

  pollEvents(): SessionEvent[] {
    return this.events.splice(0);
  }

  /** Whether the roster has changed since the last call. */
  pollRosterChanged(): boolean {
    return this.members.pollChanged();
  }

  pollDeliveries(): Delivery[] {
    return this.inbox.deliveries.splice(0);
  }

  pollTransmits(): Transmit[] {
    const ready = this.outbox.ready.splice(0);
    const id = this.current?.id;
    return id === undefined ? [] : ready.map((datagram) => ({ id, datagram }));
  }

  private handleControl(now: Seconds, id: ConnectionId, control: Control): void {
    const stay = this.current?.id === id ? this.stay : undefined;
    if (control instanceof wire.RefusalT) {
      this.handleFailure(now, id, new Refusal(control, this.phase !== "entering"));
    } else if (!stay) {
      const isWelcome = control instanceof wire.WelcomeT && control.version >= 1 && control.version <= PROTOCOL_VERSION;
      if (!isWelcome || !this.greeting) throw new WireError("the answer to a hello is no welcome that we know");
      this.handleWelcome(now, this.greeting, control);
    } else if (control instanceof wire.MemberT) this.members.handleMember(control, stay.offset);
    else if (control instanceof wire.LeftT) this.members.handleLeft(control.id);
    else if (control instanceof wire.PongT) this.handlePong(now, stay, control);
    else if (control instanceof wire.ResumeT) this.hello.resume = control.credential;
    else if (control instanceof wire.DrainT) this.handleDrain(now, stay);
    else if (control instanceof wire.NoticeT) this.handleNotice(control);
    else throw new WireError("a control message came out of turn");
  }

  private handleWelcome(now: Seconds, connection: Connection, { roomTimeUs, name, place }: wire.WelcomeT): void {
    const { id, opened } = connection;
    const clock = new RoomClock();
    clock.handleRoundTrip(connection.helloSent, toSeconds(roomTimeUs), now);
    const generation = this.stay ? this.stay.generation + 1 : 0;
    this.motionBegan ??= now;
    if (this.options.transport === "auto" && !opened.isQuic) this.redial.upgradeLater(now);
    else this.redial.stop();
    // A draining node still names the others, so that the link has answered says nothing of its future.
    const via = this.stay?.isDraining && opened.node ? opened.node : opened.via;
    this.stay = { generation, isQuic: opened.isQuic, via, isDraining: false, began: now, clock, offset: clock.offset };
    if (this.current) {
      if (this.retiring) this.close(this.retiring.id);
      this.retiring = { id: this.current.id, due: now + OVERLAP };
    }
    connection.checks = 0;
    this.current = connection;
    this.greeting = undefined;
    this.phase = "present";
    this.hello.place = place;
    this.hello.shownName = name;
    this.members.handleWelcome(now);
    this.dialler.abandonAll();
    if (!this.dialler.hasDetails) this.dialler.refresh(via);
    this.stateMotionBegan(this.stay);
    const welcome = { id, generation, name: String(name), place: place ?? undefined };
    this.events.push({ type: "routesChanged" }, { type: "welcomed", welcome });
  }

  private handleNotice(notice: wire.NoticeT): void {
    if (notice.name !== null && notice.name !== this.hello.shownName) {
      this.events.push({ type: "renamed", name: String(notice.name) });
      this.hello.shownName = notice.name;
    }
    this.events.push({ type: "notice", notice: noticeOf(notice) });
  }

  private handleDrain(now: Seconds, stay: Stay): void {
    stay.isDraining = true;
    this.handleTrouble(now, new Unreachable("The server is shutting down"));
  }

  private handlePong(now: Seconds, stay: Stay, { clientTimeUs, roomTimeUs }: wire.PongT): void {
    stay.clock.handleRoundTrip(toSeconds(clientTimeUs), toSeconds(roomTimeUs), now);
    const change = stay.clock.offset - stay.offset;
    if (Math.abs(change) <= OFFSET_TOLERANCE) return;
    stay.offset = stay.clock.offset;
    this.members.handleOffsetChange(change);
    this.stateMotionBegan(stay);
  }

  private stateMotionBegan({ offset }: Stay): void {
    if (this.hello.sends) this.send(new wire.MotionBeganT(toMicroseconds((this.motionBegan ?? 0) + offset)));
  }

  private handleTrouble(now: Seconds, problem: Problem): void {
    if (this.phase !== "present") return;
    this.phase = "absent";
    this.untold = problem;
    // A server that drops everyone as soon as it has welcomed them must not be dialled without a pause.
    this.redial.startAt(Math.max(now, (this.stay?.began ?? 0) + EAGER_PAUSE));
  }

  /** No dial begins during a greeting: the server closes a connection that the next has replaced, which is no loss. */
  private get dialDue(): Seconds {
    return this.greeting ? Infinity : this.redial.due;
  }

  private dialAgain(now: Seconds): void {
    if (this.phase === "entering") {
      this.redial.stop();
      this.dialler.dial(now, "link", this.options.transport);
    } else if (this.phase === "present") {
      this.redial.handleUpgradeAttempt(now);
      this.dialler.dial(now, this.httpRoutes()[0], "quic");
    } else {
      if (this.untold) this.events.push({ type: "absent", problem: this.untold });
      this.untold = undefined;
      this.tryToGetBack(now);
    }
  }

  private check(now: Seconds): void {
    for (const id of this.dialler.handleCheck()) this.handleFailure(now, id, new Unreachable());
    if (this.greeting && ++this.greeting.checks >= GREETING_CHECKS) {
      this.handleFailure(now, this.greeting.id, new Unreachable("The server never answered"));
    }
    const { current } = this;
    if (!current) return;
    current.handleCheck();
    if (current.isPingDue) this.send(new wire.PingT(toMicroseconds(now)));
    if (current.isSilent) this.handleTrouble(now, new Unreachable("The server has fallen silent"));
    if (this.phase !== "present") return;
    this.members.handleTime(now);
    if (current.checks % CHECKS_PER_REFRESH === 0) this.refreshNodes(current.checks / CHECKS_PER_REFRESH);
  }

  /** Each route has its turn, since the link may lead to a node that has gone for good. */
  private refreshNodes(turn: number): void {
    const routes = this.httpRoutes();
    if (routes.length > 1 || !this.dialler.hasDetails) this.dialler.refresh(routes[turn % routes.length]);
  }

  /** By the link, and from the second attempt on also by each node that is known, in turn. */
  private tryToGetBack(now: Seconds): void {
    const attempt = this.redial.handleAttempt(now);
    const wasFallback = this.options.transport === "auto" && this.stay?.isQuic === false;
    const skipsQuic = wasFallback && (attempt + 1) % ATTEMPTS_PER_QUIC_TRY !== 0;
    const transport = skipsQuic ? "websocket" : this.options.transport;
    this.dialler.dial(now, "link", transport);
    const { namedNodes } = this.dialler;
    // The first that was named is the one that has just failed, so it comes last.
    if (attempt > 0 && namedNodes.length > 0)
      this.dialler.dial(now, namedNodes[attempt % namedNodes.length], transport);
  }

  private handleFailedAttempt(now: Seconds, problem: Problem): void {
    if (this.phase === "absent" && !this.untold) this.events.push({ type: "absent", problem });
    if (this.phase !== "entering") return;
    if (problem instanceof Unreachable && now - this.created < STARTUP_GRACE) this.redial.startAt(now + STARTUP_PAUSE);
    else this.end(problem);
  }

  private end(problem: Problem): void {
    this.leave();
    this.events.push({ type: "ended", problem });
  }

  private connection(id: ConnectionId): Connection | undefined {
    return [this.current, this.greeting].find((connection) => connection?.id === id);
  }

  private send(control: Control): void {
    if (this.current) this.actions.push({ type: "send", id: this.current.id, control });
  }

  private close(id: ConnectionId): void {
    this.actions.push({ type: "close", id });
  }
}

/** On a grid, so that all the sessions of one process wake together. */
function checkAfter(now: Seconds): Seconds {
  return (Math.floor(now / CHECK_INTERVAL) + 1) * CHECK_INTERVAL;
}
