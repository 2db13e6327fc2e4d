// The others' records, each with its sender.
import type { Seconds } from "../clock";
import { LONGEST_EARLY_WAIT, MOST_EARLY_RECORDS } from "../generated/constants/session";
import type { WireRecord } from "../protocol/record";
import type { ConnectionId, Delivery } from "./interface";
import type { Members } from "./members";

export interface Arrival {
  connection: ConnectionId;
  record: WireRecord;
  arrived: Seconds;
}

export class Inbox {
  readonly deliveries: Delivery[] = [];
  /** Records that have overtaken the news of their senders, or the welcome. */
  private readonly early: Arrival[] = [];

  constructor(private readonly members: Members) {}

  /** Ids mean nothing outside their own connection. */
  handleRecord(arrival: Arrival, current: ConnectionId | undefined): void {
    const { connection, record, arrived } = arrival;
    const member = connection === current ? this.members.resolve(record.sender) : undefined;
    if (member) this.deliveries.push({ member, record, arrived });
    else if (this.early.push(arrival) > MOST_EARLY_RECORDS) this.early.shift();
  }

  /** Delivers what was held for senders who are now known. */
  release(now: Seconds, current: ConnectionId): void {
    for (const early of this.early.splice(0)) {
      if (now - early.arrived < LONGEST_EARLY_WAIT) this.handleRecord(early, current);
    }
  }
}
