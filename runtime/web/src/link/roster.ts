// The other senders. Every session numbers them afresh, so they are known by their lasting `person`.
import type { Place } from "../body/place";
import type { Seconds } from "../clock";
import type { MemberT } from "../generated/bodycast";
import { toHex } from "../protocol/bytes";
import { toSeconds } from "../protocol/control";
import type { WireRecord } from "../protocol/record";

/** After a reconnection, how long the others are given to come back too. */
const GRACE: Seconds = 5;
/** Twice what a room can hold, since those from the last session may still be listed. */
const MOST_PEOPLE = 2000;
/** Records may overtake their sender's `Member`. So many are held, for so long. */
const MOST_EARLY = 512;
const LONGEST_EARLY: Seconds = 1;

/** The same object for as long as the person stays. */
export interface Member {
  name: string;
  place: Place;
  /** When their motion time was zero, on the page's clock. */
  motionBegan: Seconds | undefined;
  /** The hash of their avatar's manifest. */
  avatar: string | undefined;
  /** By a host. */
  isMuted: boolean;
}

export interface RosterListener {
  handleRoster(members: readonly Member[]): void;
  handleRecord(member: Member, record: WireRecord, arrived: Seconds): void;
}

export class Roster {
  private readonly people = new Map<string, Member>();
  private readonly aliases = new Map<number, Member>();
  private early: { record: WireRecord; arrived: Seconds }[] = [];
  private graceEnds = Infinity;

  constructor(private readonly listener: RosterListener) {}

  handleSession(now: Seconds): void {
    // What was held under the last session's ids would go to the wrong people.
    if (this.aliases.size > 0) this.early = [];
    this.aliases.clear();
    this.graceEnds = now + GRACE;
  }

  /** `offset` is the room's clock less ours. Someone who has come back keeps what they have not yet stated again. */
  handleMember(
    { id, name, place, motionBeganUs, avatar, person, muted }: MemberT,
    offset: Seconds,
    now: Seconds,
  ): void {
    if (!person || !place) return;
    const known = this.people.get(toHex(person.bytes));
    if (!known && this.people.size >= MOST_PEOPLE) return;
    const member: Member = Object.assign(known ?? {}, {
      name: String(name),
      place,
      isMuted: muted,
      motionBegan: motionBeganUs === null ? known?.motionBegan : toSeconds(motionBeganUs) - offset,
      avatar: avatar ? toHex(avatar.bytes) : known?.avatar,
    });
    this.people.set(toHex(person.bytes), member);
    this.aliases.set(id, member);
    this.announce();
    for (const { record, arrived } of this.early.splice(0)) {
      if (now - arrived < LONGEST_EARLY) this.handleRecord(record, arrived);
    }
  }

  handleLeft(id: number): void {
    const member = this.aliases.get(id);
    this.aliases.delete(id);
    this.forgetAbsent((absent) => absent === member);
  }

  handleRecord(record: WireRecord, arrived: Seconds): void {
    const member = this.aliases.get(record.sender);
    if (member?.motionBegan !== undefined) this.listener.handleRecord(member, record, arrived);
    else if (this.early.push({ record, arrived }) > MOST_EARLY) this.early.shift();
  }

  handleOffsetChange(change: Seconds): void {
    for (const member of this.aliases.values()) if (member.motionBegan !== undefined) member.motionBegan -= change;
  }

  /** Forgets those who did not come back after a reconnection. */
  handleTime(now: Seconds): void {
    if (now < this.graceEnds) return;
    this.graceEnds = Infinity;
    this.forgetAbsent(() => true);
  }

  private forgetAbsent(isDue: (member: Member) => boolean): void {
    const present = new Set(this.aliases.values());
    for (const [person, member] of this.people) if (!present.has(member) && isDue(member)) this.people.delete(person);
    this.announce();
  }

  private announce(): void {
    this.listener.handleRoster([...this.people.values()]);
  }
}
