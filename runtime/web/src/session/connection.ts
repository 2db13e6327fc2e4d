// What a session knows of one open connection: its control stream, and how it is faring.
import type { Seconds } from "../clock";
import { CHECKS_PER_PING, QUICK_PINGS, SILENT_CHECKS, SILENT_CHECKS_BEFORE_PING } from "../generated/constants/session";
import { LOSS_MEMORY } from "../generated/constants/wire";
import { ControlReader } from "../protocol/control";
import type { Opened } from "./dialler";
import type { ConnectionId } from "./interface";

export class Connection {
  readonly reader = new ControlReader();
  /** Since the hello, and then since the welcome. */
  checks = 0;
  datagramsReceived = 0;
  private packetsLost = 0;
  private lossyUntil = -Infinity;
  private wasHeard = false;
  private silentChecks = 0;

  constructor(
    readonly id: ConnectionId,
    readonly opened: Opened,
    readonly helloSent: Seconds,
  ) {}

  get isPingDue(): boolean {
    const isQuiet = this.silentChecks >= SILENT_CHECKS_BEFORE_PING && !this.isSilent;
    return this.checks <= QUICK_PINGS || this.checks % CHECKS_PER_PING === 0 || isQuiet;
  }

  get isSilent(): boolean {
    return this.silentChecks >= SILENT_CHECKS;
  }

  isLossy(now: Seconds): boolean {
    return now < this.lossyUntil;
  }

  handleSignOfLife(): void {
    this.wasHeard = true;
  }

  handleStats(now: Seconds, packetsLost: number): void {
    if (packetsLost > this.packetsLost) this.lossyUntil = now + LOSS_MEMORY;
    this.packetsLost = packetsLost;
  }

  handleCheck(): void {
    this.checks++;
    this.silentChecks = this.wasHeard ? 0 : this.silentChecks + 1;
    this.wasHeard = false;
  }
}
