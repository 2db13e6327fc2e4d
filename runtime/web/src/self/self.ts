// The person at this page: where they stand, and the body that the others see.
import { type Object3D, Vector3 } from "three";
import type { Avatar } from "../avatar/avatar";
import type { Rigid } from "../body/math";
import { type Place, rigidAt } from "../body/place";
import { Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import { Figure } from "../render/figure";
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
  private roomFromPerson: Rigid | undefined;
  private body: { embodiment: Embodiment; figure: Figure } | undefined;

  constructor(
    private readonly scene: Object3D,
    private readonly sender: Sender,
  ) {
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
    this.body = { embodiment: new Embodiment(skeleton), figure: new Figure(this.scene, avatar, this.isOwnView) };
    this.eyeHeight = skeleton.eyeHeight();
    this.sender.fit(skeleton);
  }

  /** Poses the body where the rover and the headset now are, and sends that. */
  handleTime(now: Seconds): void {
    if (!this.body || !this.roomFromPerson) return;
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

  show(isOwnView: boolean): void {
    this.isOwnView.value = Number(isOwnView);
    if (this.roomFromPerson) this.body?.figure.show(this.body.embodiment.pose, this.roomFromPerson);
  }
}
