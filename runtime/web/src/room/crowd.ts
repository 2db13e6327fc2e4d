// Everyone else in the room.
import type { Object3D } from "three";
import type { Wardrobe } from "../avatar/wardrobe";
import type { Rigid } from "../body/math";
import { type Seconds, sleep } from "../clock";
import type { Member, RosterListener } from "../link/roster";
import type { Solver } from "../physics/physics";
import type { WireRecord } from "../protocol/record";
import { Hearing } from "../voice/hearing";
import { Person, type Shown } from "./person";

/** Someone whose avatar has not come after this long is shown as a stand-in. Sooner, it would only flash. */
const AVATAR_WAIT: Seconds = 1.5;

/** How long it may take to learn that the room is empty, and for those in it to start moving. */
const ROSTER_WAIT: Seconds = 0.3;
const MOTION_WAIT: Seconds = 2;

/** The first frames of motion have enough to do. */
const SOLVER_WAIT: Seconds = 0.5;

export class Crowd implements RosterListener {
  solver: Solver | undefined;
  isSettled = false;
  readonly hearing = new Hearing();
  private readonly people = new Map<Member, Person>();
  /** The avatar that each is shown in: the one that they wore before, until the new one is whole. */
  private readonly outfits = new Map<Member, string | undefined>();
  private hasAskedForSolver = false;
  private firstFrame: Seconds | undefined;
  private settle: (() => void) | undefined;
  /** Resolves once someone is moving, or nobody is about to. What is large waits for this, so as not to delay motion. */
  readonly settled = new Promise<void>((resolve) => (this.settle = resolve));

  constructor(
    private readonly scene: Object3D,
    private readonly wardrobe: Wardrobe,
  ) {}

  handleRoster(members: readonly Member[]): void {
    const present = new Set(members);
    for (const [member, person] of this.people) {
      if (present.has(member)) continue;
      person.dispose();
      this.people.delete(member);
      this.outfits.delete(member);
    }
    for (const member of members)
      if (!this.people.has(member)) this.people.set(member, new Person(member, this.scene, this.hearing));
    this.tidyWardrobe();
  }

  private tidyWardrobe(): void {
    const worn = [...this.people.keys()].flatMap((member) => [member.avatar, this.outfits.get(member)]);
    this.wardrobe.keepOnly(new Set(worn.filter((hash) => hash !== undefined)));
  }

  private outfitOf(member: Member): string | undefined {
    const shown = this.outfits.get(member);
    if (shown === member.avatar || (this.wardrobe.best(shown) && !this.wardrobe.isWhole(member.avatar))) return shown;
    this.outfits.set(member, member.avatar);
    this.tidyWardrobe();
    return member.avatar;
  }

  handleRecord(member: Member, record: WireRecord, arrived: Seconds): void {
    this.people.get(member)?.handleRecord(record, arrived);
  }

  /** `listener` is the head that sees and hears them, which faces +Z. */
  show(now: Seconds, listener: Rigid): Shown[] {
    const everyone: Shown[] = [];
    for (const [member, person] of this.people) {
      const isOverdue = now - person.firstHeard > AVATAR_WAIT;
      const avatar = this.wardrobe.best(this.outfitOf(member)) ?? (isOverdue ? this.wardrobe.pollStandIn() : undefined);
      const shown = person.show(now, avatar, listener.position, this.solver);
      if (shown) everyone.push(shown);
    }
    this.hearing.place(listener, (member) => this.people.get(member)?.whereabouts);
    const waited = now - (this.firstFrame ??= now);
    const isMoving = everyone.some((shown) => shown.captured !== undefined);
    this.isSettled ||= isMoving || waited > (this.people.size === 0 ? ROSTER_WAIT : MOTION_WAIT);
    if (this.isSettled) this.settle?.();
    if (isMoving && !this.hasAskedForSolver) void this.loadSolver();
    return everyone;
  }

  /** Rapier is several times the size of the rest of the page. Until it has come, only joint limits apply. */
  private async loadSolver(): Promise<void> {
    this.hasAskedForSolver = true;
    await sleep(SOLVER_WAIT);
    try {
      this.solver = (await import("../physics/ragdoll")).Ragdoll;
    } catch (error) {
      console.warn("Limbs will not be kept apart:", error);
    }
  }
}
