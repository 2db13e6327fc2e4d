// The other senders. Every connection numbers them afresh, so they are known by their lasting `person`.
import type { Place } from "../body/place";
import type { Seconds } from "../clock";
import type { MemberT } from "../generated/bodycast";
import { ROSTER_GRACE } from "../generated/constants/session";
import { MOST_PEOPLE } from "../generated/constants/wire";
import { toHex } from "../protocol/bytes";
import { toSeconds } from "../protocol/control";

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
  hasBadLink: boolean;
}

export class Members {
  private readonly people = new Map<string, Member>();
  /** By the ids that this connection's records carry. */
  private readonly aliases = new Map<number, Member>();
  private graceEnds = Infinity;
  private isChanged = false;

  get roster(): Member[] {
    return [...this.people.values()];
  }

  /** A record's sender, once they have said when their motion began. */
  resolve(alias: number): Member | undefined {
    const member = this.aliases.get(alias);
    return member?.motionBegan === undefined ? undefined : member;
  }

  /** Whether the roster has changed since the last call. */
  pollChanged(): boolean {
    const { isChanged } = this;
    this.isChanged = false;
    return isChanged;
  }

  handleWelcome(now: Seconds): void {
    this.aliases.clear();
    this.graceEnds = now + ROSTER_GRACE;
  }

  /** `offset` is the room's clock less ours. Someone who has come back keeps what they have not yet stated again. */
  handleMember({ id, name, place, motionBeganUs, avatar, person, muted, badLink }: MemberT, offset: Seconds): void {
    if (!person || !place) return;
    const known = this.people.get(toHex(person.bytes));
    // Twice what a room can hold, since those from the last connection may still be listed.
    if (!known && this.people.size >= 2 * MOST_PEOPLE) return;
    const member: Member = Object.assign(known ?? {}, {
      name: String(name),
      place,
      isMuted: muted,
      hasBadLink: badLink,
      motionBegan: motionBeganUs === null ? known?.motionBegan : toSeconds(motionBeganUs) - offset,
      avatar: avatar ? toHex(avatar.bytes) : known?.avatar,
    });
    const replaced = this.aliases.get(id);
    this.people.set(toHex(person.bytes), member);
    this.aliases.set(id, member);
    this.isChanged = true;
    if (replaced && replaced !== member) this.forgetAbsent((absent) => absent === replaced);
  }

  handleLeft(alias: number): void {
    const member = this.aliases.get(alias);
    this.aliases.delete(alias);
    this.forgetAbsent((absent) => absent === member);
  }

  /** `change` is by how much the room's clock is now thought to be further ahead of ours. */
  handleOffsetChange(change: Seconds): void {
    for (const member of this.people.values()) {
      if (member.motionBegan === undefined) continue;
      member.motionBegan -= change;
      this.isChanged = true;
    }
  }

  /** Forgets those who did not come back. */
  handleTime(now: Seconds): void {
    if (now < this.graceEnds) return;
    this.graceEnds = Infinity;
    this.forgetAbsent(() => true);
  }

  private forgetAbsent(isDue: (member: Member) => boolean): void {
    const present = new Set(this.aliases.values());
    for (const [person, member] of this.people) {
      if (present.has(member) || !isDue(member)) continue;
      this.people.delete(person);
      this.isChanged = true;
    }
  }
}
