// One session of a link, from its greeting until the next takes over.
import { clockNow, type Seconds } from "../clock";
import * as wire from "../generated/bodycast";
import { Problem, sentence } from "../problem";
import type { Bytes } from "../protocol/bytes";
import {
  type Control,
  ControlReader,
  PROTOCOL_VERSION,
  toMicroseconds,
  toSeconds,
  writeControl,
} from "../protocol/control";
import { RoomClock } from "../protocol/room-clock";
import type { Session, SessionListener } from "./session";

/** Checks are counted rather than timed, since a page that was itself paused has heard nothing either. */
const CHECK_INTERVAL_MS = 250;
const SILENT_CHECKS = 6;
const GREETING_CHECKS = 20;
/** A few quick pings find a good round trip, and slow ones then follow the clocks' drift. */
const QUICK_PINGS = 5;
const CHECKS_A_PING = 8;
/** Seconds that the link counts as lossy after it last lost a packet. */
const LOSS_MEMORY = 10;

/** Payload bytes, without the transport's own headers. */
export interface Traffic {
  sent: number;
  received: number;
}

export interface VisitListener {
  handleWelcome(visit: Visit, welcome: wire.WelcomeT): void;
  handleControl(visit: Visit, control: Control): void;
  handleDatagram(visit: Visit, datagram: Uint8Array): void;
  /** A reason to get another session. This one goes on carrying what it can. */
  handleTrouble(visit: Visit, problem: Problem): void;
}

export class Visit implements SessionListener {
  readonly clock = new RoomClock();
  datagramsReceived = 0;
  private readonly reader = new ControlReader();
  private readonly greeted = clockNow();
  private readonly timer = setInterval(() => this.check(), CHECK_INTERVAL_MS);
  private isWelcomed = false;
  private checks = 0;
  private silentChecks = 0;
  private packetsLost = 0;
  private lossyUntil: Seconds = 0;

  constructor(
    readonly session: Session,
    hello: wire.HelloT,
    private readonly traffic: Traffic,
    private readonly listener: VisitListener,
  ) {
    session.listen(this);
    this.send(hello);
  }

  get isLossy(): boolean {
    return clockNow() < this.lossyUntil;
  }

  send(control: Control): void {
    const bytes = writeControl(control);
    this.traffic.sent += bytes.length;
    this.session.sendControl(bytes);
  }

  sendDatagram(datagram: Bytes): void {
    this.traffic.sent += datagram.length;
    this.session.sendDatagram(datagram);
  }

  close(): void {
    clearInterval(this.timer);
    this.session.close();
  }

  handleControlBytes(bytes: Uint8Array): void {
    this.hear(bytes);
    let controls: Control[] = [];
    try {
      controls = this.reader.handleBytes(bytes);
    } catch {
      this.end(new Problem("The server's messages make no sense", "Reload the page to get the server's version."));
    }
    for (const control of controls) this.handleControl(control);
  }

  handleDatagram(datagram: Uint8Array): void {
    this.hear(datagram);
    this.datagramsReceived++;
    this.listener.handleDatagram(this, datagram);
  }

  handleClose(): void {
    this.end(lost("The connection was closed"));
  }

  private handleControl(control: Control): void {
    if (control instanceof wire.RefusalT) {
      const reason = sentence(String(control.reason));
      const advice = control.temporary ? `${reason} Try again in a while.` : `${reason} Your host can help.`;
      this.end(
        new Problem(this.isWelcomed ? "You are out of the room" : "You cannot enter", advice, control.temporary),
      );
    } else if (control instanceof wire.WelcomeT && !this.isWelcomed) {
      if (control.version !== PROTOCOL_VERSION) return this.end(new Problem("This page is out of date", "Reload it."));
      this.isWelcomed = true;
      this.checks = 0;
      this.clock.handleRoundTrip(this.greeted, toSeconds(control.roomTimeUs), clockNow());
      this.listener.handleWelcome(this, control);
    } else if (control instanceof wire.DrainT) {
      this.listener.handleTrouble(this, lost("The server is shutting down"));
    } else if (this.isWelcomed) {
      if (control instanceof wire.PongT) {
        this.clock.handleRoundTrip(toSeconds(control.clientTimeUs), toSeconds(control.roomTimeUs), clockNow());
      }
      this.listener.handleControl(this, control);
    }
  }

  private hear(bytes: Uint8Array): void {
    this.traffic.received += bytes.length;
    this.silentChecks = 0;
  }

  private check(): void {
    this.checks++;
    if (!this.isWelcomed) {
      if (this.checks === GREETING_CHECKS) this.end(lost("The server never answered"));
      return;
    }
    // A page sees no keep-alives, so it asks for a sign of life whenever nothing else comes.
    const isDue = this.checks <= QUICK_PINGS || this.checks % CHECKS_A_PING === 0;
    if (isDue || this.silentChecks % 2 === 1) this.send(new wire.PingT(toMicroseconds(clockNow())));
    if (++this.silentChecks === SILENT_CHECKS) this.listener.handleTrouble(this, lost("The server has fallen silent"));
    void this.session.packetsLost().then((count) => {
      if (count > this.packetsLost) this.lossyUntil = clockNow() + LOSS_MEMORY;
      return (this.packetsLost = count);
    });
  }

  private end(problem: Problem): void {
    this.listener.handleTrouble(this, problem);
    this.close();
  }
}

function lost(what: string): Problem {
  return new Problem(what, "Check your connection, or ask your host whether the server is running.", true);
}
