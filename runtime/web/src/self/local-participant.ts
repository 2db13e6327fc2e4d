// The person at this page: where they stand, and the body that the others see.
import { type Object3D, Vector3 } from "three";
import { AnimatedFigure } from "../animation/animated-figure";
import type { Avatar } from "../avatar/avatar";
import { HEAD } from "../body/bones";
import { Rigid } from "../body/math";
import { type Place, rigidAt } from "../body/place";
import { newWorldTransforms, Skeleton } from "../body/skeleton";
import { clockNow, type Seconds } from "../clock";
import { Figure } from "../render/figure";
import type { Microphone } from "../voice/microphone";
import { LandmarkFollower } from "../webcam/landmark-follower";
import type { Webcam } from "../webcam/webcam";
import { IkSolver } from "./ik/solver";
import { carryHeadset, type Headset } from "./local-input";
import { Locomotion } from "./locomotion";
import type { Sender } from "./sender";

/** Where someone who only watches begins: across from the group's open side. */
const GALLERY: Place = { x: 0, z: 4.8, yaw: Math.PI };

const world = newWorldTransforms(HEAD + 1);

interface OwnBody {
  solver: IkSolver;
  follower: LandmarkFollower;
  figure: Figure;
}

export class LocalParticipant {
  readonly locomotion = new Locomotion();
  eyeHeight = new Skeleton().eyeHeight();
  /** The avatar's, in the play area, for a flat screen's camera to follow. */
  readonly eyes = new Vector3(0, this.eyeHeight, 0);
  /** In the play area, while one is worn. */
  headset: Headset | undefined;
  /** Their own face, as the others make it up too. */
  readonly animated = new AnimatedFigure();
  /** Where they were first put. */
  private home: Place = GALLERY;
  private readonly isOwnView = { value: 0 };

  private roomFromPerson: Rigid | undefined;
  private body: OwnBody | undefined;

  constructor(
    private readonly scene: Object3D,
    private readonly sender: Sender,
    private readonly microphone: Microphone,
    private readonly webcam: Webcam,
  ) {
    this.animated.input.tracked = webcam.trackedFace;
    microphone.send = (voice) => sender.handleVoice(voice);
    webcam.addEventListener("face", () => sender.handleFace(clockNow(), webcam.trackedFace, webcam.faceCapturedAt));
    this.goHome();
  }

  /** False for someone who only watches. */
  get sends(): boolean {
    return this.roomFromPerson !== undefined;
  }

  get sendsFace(): boolean {
    return this.webcam.seesFace;
  }

  /** A later session may give another place. That changes how poses are stated, but not where the person stands. */
  handlePlace(place: Place): void {
    if (!this.roomFromPerson) {
      this.home = place;
      this.goHome();
    }
    this.roomFromPerson = rigidAt(place);
  }

  goHome(): void {
    const home = rigidAt(this.home);
    if (this.headset) this.locomotion.stand(home.position, this.home.yaw);
    else this.locomotion.roomFromPlayArea = home;
  }

  /** They stay where they were in the room. */
  handleHeadsetOff(): void {
    this.headset = undefined;
    this.locomotion.rebase(new Rigid());
  }

  wear(avatar: Avatar): void {
    const { skeleton } = avatar.rig;
    this.body?.figure.dispose();
    this.body = {
      solver: new IkSolver(skeleton),
      follower: new LandmarkFollower(skeleton),
      figure: new Figure(this.scene, avatar, this.isOwnView),
    };
    this.webcam.follower = this.body.follower;
    this.eyeHeight = skeleton.eyeHeight();
    this.sender.fit(skeleton);
  }

  /** Poses the body where walking and the headset now have it, and sends that. */
  handleTime(now: Seconds): void {
    if (!this.body || !this.roomFromPerson) return;
    const { solver, follower, figure } = this.body;
    const personFromRoom = this.roomFromPerson.inverse();
    const personFromPlayArea = personFromRoom.times(this.locomotion.roomFromPlayArea);
    const input = {
      time: now,
      personFromPlayArea,
      velocity: this.locomotion.velocity.clone().applyQuaternion(personFromRoom.rotation),
      headset: this.headset && carryHeadset(personFromPlayArea, this.headset),
    };
    const pose = solver.handleInput(input, follower.pollTracked(now));
    if (!this.headset) {
      const { skeleton } = figure.avatar.rig;
      const eyes = skeleton.forwardKinematics(pose, world)[HEAD].apply(skeleton.eyes());
      this.eyes.copy(personFromPlayArea.inverse().apply(eyes));
    }
    if (this.webcam.trackedFace.regions === 0) this.sender.handleFace(now, this.webcam.trackedFace);
    this.sender.handlePose(now, pose);
  }

  /** `target` is what they look at, in the room. */
  show(now: Seconds, target: Vector3 | undefined): void {
    if (!this.body || !this.roomFromPerson) return;
    this.animated.input.mouth = this.microphone.mouth;
    this.animated.show(now, this.body.figure, this.body.solver.pose, this.roomFromPerson, target);
  }

  /** For whatever is drawn next through their own eyes. */
  hideHead(isHidden: boolean): void {
    this.isOwnView.value = isHidden ? 1 : 0;
  }
}
