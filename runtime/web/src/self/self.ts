// The person at this page: where they stand, and the body that the others see.
import type { LandmarkList } from "@mediapipe/pose";
import { type Object3D, Vector3 } from "three";
import type { Avatar } from "../avatar/avatar";
import { Jaw } from "../body/jaw";
import type { Rigid } from "../body/math";
import { type Place, rigidAt } from "../body/place";
import { Pose } from "../body/pose";
import { Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import { Figure } from "../render/figure";
import type { Microphone } from "../voice/microphone";
import { Mimic } from "../webcam/mimic";
import { carryHeadset, type Headset } from "./drive";
import { Embodiment } from "./embody/embodiment";
import { Rover } from "./rover";
import type { Sender } from "./sender";

/** Where someone who only watches begins: across from the group's open side. */
const GALLERY: Place = { x: 0, z: 4.8, yaw: Math.PI };

export class Self {
  readonly rover = new Rover();
  eyeHeight = new Skeleton().eyeHeight();
  /** On the stage, while one is worn. */
  headset: Headset | undefined;
  /** Where they were first put. */
  private home: Place = GALLERY;
  private readonly isOwnView = { value: 0 };
  private readonly jaw = new Jaw();
  private readonly shown = new Pose();
  private roomFromPerson: Rigid | undefined;
  private body: { embodiment: Embodiment; mimic: Mimic; figure: Figure } | undefined;

  constructor(
    private readonly scene: Object3D,
    private readonly sender: Sender,
    private readonly microphone: Microphone,
  ) {
    microphone.send = (voice) => sender.handleVoice(voice);
    this.goHome();
  }

  /** False for someone who only watches. */
  get sends(): boolean {
    return this.roomFromPerson !== undefined;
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
    this.rover.stand(new Vector3(this.home.x, 0, this.home.z), this.home.yaw);
  }

  wear(avatar: Avatar): void {
    const { skeleton } = avatar.rig;
    this.body?.figure.dispose();
    this.body = {
      embodiment: new Embodiment(skeleton),
      mimic: new Mimic(skeleton),
      figure: new Figure(this.scene, avatar, this.isOwnView),
    };
    this.eyeHeight = skeleton.eyeHeight();
    this.sender.fit(skeleton);
  }

  handleLandmarks(now: Seconds, landmarks: LandmarkList | undefined): void {
    this.body?.mimic.handleLandmarks(now, landmarks);
  }

  /** Poses the body where the rover and the headset now are, and sends that. */
  handleTime(now: Seconds): void {
    if (!this.body || !this.roomFromPerson) return;
    this.body.mimic.handleTime(now, this.body.embodiment);
    const personFromRoom = this.roomFromPerson.inverse();
    const personFromStage = personFromRoom.times(this.rover.roomFromStage);
    const pose = this.body.embodiment.handleDrive({
      time: now,
      personFromStage,
      velocity: this.rover.velocity.clone().applyQuaternion(personFromRoom.rotation),
      headset: this.headset && carryHeadset(personFromStage, this.headset),
    });
    this.sender.handlePose(now, pose);
  }

  show(now: Seconds, isOwnView: boolean): void {
    this.isOwnView.value = Number(isOwnView);
    if (!this.body || !this.roomFromPerson) return;
    // On a copy, since each listener moves the jaw from the sound and none of it is sent.
    this.jaw.handlePose(now, this.microphone.mouth, this.shown.copy(this.body.embodiment.pose));
    this.body.figure.show(this.shown, this.roomFromPerson);
  }
}
