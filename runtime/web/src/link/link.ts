// A participant's place in a room, which outlives its sessions.
import type { Place } from "../body/place";
import { clockNow, type Seconds } from "../clock";
import * as wire from "../generated/bodycast";
import { Problem } from "../problem";
import { type Control, PROTOCOL_VERSION, toMicroseconds } from "../protocol/control";
import { readRecords } from "../protocol/record";
import type { RoomApi } from "./api";
import { dial } from "./dial";
import { Redial } from "./redial";
import { Roster, type RosterListener } from "./roster";
import type { Session } from "./session";
import { type Traffic, Visit, type VisitListener } from "./visit";

/** Smaller changes of the clock's offset are not worth a message to everyone in the room. */
const OFFSET_TOLERANCE: Seconds = 0.002;
/** Time for other nodes to hear of the new session, so that nobody sees this person leave. */
const OVERLAP_MS = 500;
/** The details that opened the lobby save a round trip. After this long, a node is too likely to have changed. */
const LOBBY_DETAILS_LAST: Seconds = 10;

export interface LinkListener extends RosterListener {
  /** On entering, and on each return. Someone who only watches has no place. */
  handleWelcome(name: string, place: Place | undefined): void;
  /** The link is trying to get back, and this is what last went wrong. */
  handleAbsence(problem: Problem): void;
  handleEnd(problem: Problem): void;
  handleNotice(isMuted: boolean, recorders: string[]): void;
}

export class Link implements VisitListener {
  readonly traffic: Traffic = { sent: 0, received: 0 };
  /** The zero of this participant's motion time, on the page's clock. */
  readonly motionBegan = clockNow();
  current: Visit | undefined;
  reconnections = 0;
  private greeting: Visit | undefined;
  private readonly hello: wire.HelloT;
  private readonly roster: Roster;
  private readonly redial: Redial;
  /** The room's clock less ours, as last acted on. */
  private offset: Seconds = 0;
  private state: "entering" | "present" | "absent" | "over" = "entering";

  constructor(
    api: RoomApi,
    name: string,
    sends: boolean,
    private readonly listener: LinkListener,
  ) {
    this.hello = new wire.HelloT(PROTOCOL_VERSION, name, sends, new wire.IdT([...api.key]), 0, api.token ?? null);
    this.roster = new Roster(listener);
    const greet = (session: Session): void => this.greet(session);
    this.redial = new Redial(api, greet, (problem) => this.handleFailure(problem));
    dial(api, 0, undefined, LOBBY_DETAILS_LAST).then(greet, (error: unknown) => this.handleFailure(Problem.of(error)));
  }

  leave(): void {
    this.state = "over";
    this.redial.stop();
    this.greeting?.close();
    this.current?.close();
  }

  handleWelcome(visit: Visit, { name, place }: wire.WelcomeT): void {
    if (visit !== this.greeting || this.state === "over") return;
    const last = this.current;
    setTimeout(() => last?.close(), OVERLAP_MS);
    this.reconnections += Number(this.state === "absent");
    [this.current, this.greeting, this.state] = [visit, undefined, "present"];
    this.hello.place = place;
    if (visit.session.transport === "WebSocket") this.redial.upgradeLater();
    else this.redial.stop();
    this.roster.handleSession(clockNow());
    this.adoptOffset(visit);
    this.listener.handleWelcome(String(name), place ?? undefined);
    // Until a session's first notice, nothing holds.
    this.listener.handleNotice(false, []);
  }

  handleControl(visit: Visit, control: Control): void {
    if (visit !== this.current) return;
    if (control instanceof wire.MemberT) this.roster.handleMember(control, this.offset, clockNow());
    else if (control instanceof wire.LeftT) this.roster.handleLeft(control.id);
    else if (control instanceof wire.NoticeT) this.listener.handleNotice(control.muted, control.recorders);
    else if (Math.abs(visit.clock.offset - this.offset) > OFFSET_TOLERANCE) this.adoptOffset(visit);
    this.roster.handleTime(clockNow());
  }

  handleDatagram(visit: Visit, datagram: Uint8Array): void {
    // A newcomer's first poses may overtake the welcome, and the roster holds them until their senders are known.
    if (visit !== this.current && (this.current || visit !== this.greeting)) return;
    const now = clockNow();
    for (const record of readRecords(datagram)) this.roster.handleRecord(record, now);
  }

  handleTrouble(visit: Visit, problem: Problem): void {
    if (visit === this.greeting) {
      this.greeting = undefined;
      visit.close();
    } else if (visit !== this.current || (this.greeting && !problem.temporary)) {
      // The server ends a session that the next has replaced. If the refusal is for both, the next will hear it.
      return;
    } else if (this.state === "present") {
      this.state = "absent";
      this.redial.comeBack(visit.session.transport);
    }
    this.handleFailure(problem);
  }

  private greet(session: Session): void {
    const isUpgrade = session.transport === "WebTransport" && this.current?.session.transport === "WebSocket";
    if (this.greeting || this.state === "over" || (this.state === "present" && !isUpgrade)) return session.close();
    this.greeting = new Visit(session, this.hello, this.traffic, this);
    this.hello.visit++;
  }

  private handleFailure(problem: Problem): void {
    if (this.state === "over" || this.state === "present") return;
    if (this.state === "absent" && problem.temporary) return this.listener.handleAbsence(problem);
    this.leave();
    this.listener.handleEnd(problem);
  }

  private adoptOffset(visit: Visit): void {
    this.roster.handleOffsetChange(visit.clock.offset - this.offset);
    this.offset = visit.clock.offset;
    if (this.hello.sends) visit.send(new wire.MotionBeganT(toMicroseconds(this.motionBegan + this.offset)));
  }
}
