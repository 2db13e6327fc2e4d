// Everyone else in the room.
import type { Object3D, Vector3 } from "three";
import type { DecodedAvatars } from "../avatar/decoded-avatars";
import { type Seconds, sleep } from "../clock";
import { AVATAR_WAIT } from "../generated/constants/playout";
import { MOST_SWINGING } from "../generated/constants/springs";
import type { RosterListener } from "../link/link";
import type { Member } from "../session/members";
import type { Solver } from "../physics/physics";
import type { WireRecord } from "../protocol/record";
import { VoicePlayback } from "../voice/playback";
import { Person, type Shown } from "./person";
import type { Viewpoint } from "./viewpoint";

/** How long it may take to learn that the room is empty. */
const ROSTER_WAIT: Seconds = 0.3;
/** How long those in it may take to start moving. */
const MOTION_WAIT: Seconds = 2;
/** The first frames of motion have enough to do. */
const SOLVER_WAIT: Seconds = 0.5;

export class Crowd implements RosterListener {
  solver: Solver | undefined;
  isSettled = false;
  readonly hearing = new VoicePlayback();
  private readonly people = new Map<Member, Person>();
  /** The avatar that each is shown in: the one that they wore before, until the new one is complete. */
  private readonly activeAvatars = new Map<Member, string | undefined>();
  private hasAskedForSolver = false;
  private firstFrame: Seconds | undefined;
  private settle: (() => void) | undefined;
  /** Resolves once someone is moving, or nobody is about to. What is large waits for this, so as not to delay motion. */
  readonly settled = new Promise<void>((resolve) => (this.settle = resolve));

  constructor(
    private readonly scene: Object3D,
    private readonly avatars: DecodedAvatars,
  ) {}

  get size(): number {
    return this.people.size;
  }

  handleRoster(members: readonly Member[]): void {
    const present = new Set(members);
    for (const [member, person] of this.people) {
      if (present.has(member)) continue;
      person.dispose();
      this.people.delete(member);
      this.activeAvatars.delete(member);
    }
    for (const member of members) {
      if (!this.people.has(member)) this.people.set(member, new Person(member, this.scene, this.hearing));
    }
    this.retainWornAvatars();
  }

  private retainWornAvatars(): void {
    const worn = [...this.people.keys()].flatMap((member) => [member.avatar, this.activeAvatars.get(member)]);
    this.avatars.keepOnly(new Set(worn.filter((hash) => hash !== undefined)));
  }

  private activeAvatarOf(member: Member): string | undefined {
    const shown = this.activeAvatars.get(member);
    if (shown === member.avatar || (this.avatars.best(shown) && !this.avatars.isComplete(member.avatar))) return shown;
    this.activeAvatars.set(member, member.avatar);
    this.retainWornAvatars();
    return member.avatar;
  }

  handleRecord(member: Member, record: WireRecord, arrived: Seconds): void {
    this.people.get(member)?.handleRecord(record, arrived);
  }

  private chooseSwinging(viewer: Vector3): void {
    const figures = [...this.people.values()].map(({ animated }) => animated).filter(({ figure }) => figure?.springs);
    figures.sort((a, b) => a.eyes.position.distanceToSquared(viewer) - b.eyes.position.distanceToSquared(viewer));
    figures.forEach((figure, rank) => (figure.swings = rank < MOST_SWINGING));
  }

  show(now: Seconds, viewpoint: Viewpoint): Shown[] {
    const everyone: Shown[] = [];
    this.chooseSwinging(viewpoint.listener.position);
    for (const [member, person] of this.people) {
      const isOverdue = now - person.firstArrival > AVATAR_WAIT;
      const avatar =
        this.avatars.best(this.activeAvatarOf(member)) ?? (isOverdue ? this.avatars.pollStandIn() : undefined);
      const shown = person.show(now, avatar, viewpoint, this.solver);
      if (shown) everyone.push(shown);
    }
    this.hearing.placeSpeakers(viewpoint.listener, (member) => this.people.get(member)?.speakerState);
    this.firstFrame ??= now;
    const waited = now - this.firstFrame;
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
