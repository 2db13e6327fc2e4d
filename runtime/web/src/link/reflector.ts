// Answers the server's probes, from which it judges the link. docs/PROTOCOL.md gives their bytes.
import { clamp } from "../body/math";
import { clockNow, type Seconds } from "../clock";
import { ECHO_KIND, LAG_TIMER, PROBE_KIND } from "../generated/constants/wire";
import { type Bytes, viewOf } from "../protocol/bytes";
import { wrapTime, writeRecord } from "../protocol/record";

/** One connection's. It counts every datagram, each way. */
export class Reflector {
  received = 0;
  sent = 0;

  /** The echo to send at once, if the datagram is a probe. */
  handleDatagram(now: Seconds, datagram: Uint8Array, lag: Seconds): Bytes | undefined {
    this.received++;
    const [length, kind, sender, sequence] = datagram;
    if (kind !== PROBE_KIND || sender !== 0 || sequence === undefined || length + 1 !== datagram.length)
      return undefined;
    const payload = new Uint8Array(6);
    const fields = [this.received, ++this.sent, clamp(Math.round(lag * 1000), 0, 0xffff)];
    fields.forEach((field, at) => viewOf(payload).setUint16(2 * at, field));
    return writeRecord({ kind: ECHO_KIND, layer: 0, sender: 0, sequence, time: wrapTime(now), payload });
  }
}

/** Finds how late the page's work runs. A probe waits behind a slow frame, and that is not the link's fault. */
export class LagTimer {
  private due: Seconds = Infinity;
  private lateness: Seconds = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    this.start();
  }

  /** A hidden tab's timers are held back, though it is idle. */
  lag(now: Seconds): Seconds {
    return document.hidden ? 0 : Math.max(this.lateness, now - this.due);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private start(): void {
    const waitMs = Math.round(1000 * LAG_TIMER * (1 + Math.random()));
    this.due = clockNow() + waitMs / 1000;
    this.timer = setTimeout(() => {
      this.lateness = document.hidden ? 0 : clockNow() - this.due;
      this.start();
    }, waitMs);
  }
}
