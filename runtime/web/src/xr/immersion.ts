// A visit in VR: the headset drives the body, and the controllers move the stage.
import { Group, type PerspectiveCamera, type Scene, Vector2, Vector3, type WebXRManager } from "three";
import { clamp, Rigid } from "../body/math";
import type { Seconds } from "../clock";
import { Problem } from "../problem";
import type { Headset } from "../self/drive";
import { pastDeadZone, WALKING } from "../self/rover";
import type { Self } from "../self/self";
import { Teleport } from "./teleport";
import { readHeadset, rigidOf, sourceOf } from "./tracking";

const SNAP_TURN = Math.PI / 6;
/** A stick counts as pushed past the first, and as let go inside the second. */
const [PUSHED, LET_GO] = [0.7, 0.3];
/** In the "xr-standard" mapping: B, and Y. */
const RECENTRE_BUTTON = 5;
/** Metres. Someone whose eyes are lower is seated, and is lifted rather than scaled. */
const LOWEST_STANDING_EYES = 1.3;

export async function canEnterVr(): Promise<boolean> {
  return (await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false)) ?? false;
}

export class Immersion {
  /** The headset's own space, in the room. */
  private readonly rig = new Group();
  private readonly teleport: Teleport;
  /** What brings the wearer's eyes to the height of their avatar's. */
  private fit: { scale: number; lift: number } | undefined;
  private isTurning = false;
  private wasRecentring = false;
  /** A bare hand has no stick, so it aims while it pinches. */
  private pinching: XRInputSource | undefined;

  constructor(
    private readonly xr: WebXRManager,
    private readonly scene: Scene,
    private readonly camera: PerspectiveCamera,
    private readonly self: Self,
  ) {
    this.teleport = new Teleport(self.rover);
    scene.add(this.rig, this.teleport.group);
    xr.enabled = true;
    xr.addEventListener("sessionend", () => this.handleEnd());
  }

  async enter(): Promise<void> {
    try {
      const features = { requiredFeatures: ["local-floor"], optionalFeatures: ["hand-tracking"] };
      const session = await navigator.xr?.requestSession("immersive-vr", features);
      session?.addEventListener("selectstart", ({ inputSource }) => (this.pinching = inputSource.hand && inputSource));
      session?.addEventListener("selectend", () => (this.pinching = undefined));
      await this.xr.setSession(session ?? null);
    } catch {
      throw new Problem(
        "VR could not be started",
        "Check that the headset is on, allow this site to use it, and try again.",
      );
    }
    // The system's own recentring moves the space under the wearer.
    this.xr.getReferenceSpace()?.addEventListener("reset", () => (this.fit = undefined));
    this.rig.add(this.camera);
  }

  steer(elapsed: Seconds, frame: XRFrame): void {
    const space = this.xr.getReferenceSpace();
    const real = space && readHeadset(frame, space);
    if (!space || !real) return;
    const { rover } = this.self;
    const [left, right] = [sourceOf(frame, "left"), sourceOf(frame, "right")];
    const isRecentring = [left, right].some((source) => source?.gamepad?.buttons[RECENTRE_BUTTON]?.pressed);
    if (isRecentring && !this.wasRecentring) {
      this.self.goHome();
      this.fit = undefined;
    }
    this.wasRecentring = isRecentring;
    this.wear(real);

    rover.walk(elapsed, pastDeadZone(stickOf(left)), WALKING);
    const { x: sideways, y: forward } = stickOf(right);
    const isAiming = this.teleport.isAiming ? Math.hypot(sideways, forward) > LET_GO : forward > PUSHED;
    const pointer = this.pinching ?? (isAiming ? right : undefined);
    const ray = pointer && frame.getPose(pointer.targetRaySpace, space);
    if (ray) this.teleport.aim(rover.roomFromStage.times(this.onStage(rigidOf(ray.transform))));
    else if (pointer || !(left ?? right)) this.teleport.cancel();
    else this.teleport.release();
    if (!this.isTurning && !isAiming && Math.abs(sideways) > PUSHED) rover.turn(-Math.sign(sideways) * SNAP_TURN);
    this.isTurning = Math.abs(sideways) > (this.isTurning ? LET_GO : PUSHED);

    this.rig.position.copy(rover.roomFromStage.position).setY(this.fit?.lift ?? 0);
    this.rig.quaternion.copy(rover.roomFromStage.rotation);
    this.rig.scale.setScalar(this.fit?.scale ?? 1);
  }

  private wear(real: Headset): void {
    const { rover, eyeHeight } = this.self;
    const [isFresh, height] = [!this.fit, real.eyes.position.y];
    const isSeated = height < LOWEST_STANDING_EYES;
    const scale = isSeated ? 1 : clamp(eyeHeight / height, 0.5, 2);
    this.fit ??= { scale, lift: eyeHeight - scale * height };
    const hands = real.hands.map((hand) => hand && { ...hand, wrist: this.onStage(hand.wrist) });
    this.self.headset = { eyes: this.onStage(real.eyes), hands };
    if (isFresh) rover.rebase(this.self.headset.eyes);
    else rover.stageFromBody = this.self.headset.eyes;
  }

  private onStage({ position, rotation }: Rigid): Rigid {
    const { scale = 1, lift = 0 } = this.fit ?? {};
    return new Rigid(
      position
        .clone()
        .multiplyScalar(scale)
        .add(new Vector3(0, lift, 0)),
      rotation,
    );
  }

  private handleEnd(): void {
    [this.self.headset, this.fit, this.pinching] = [undefined, undefined, undefined];
    this.self.rover.rebase(new Rigid());
    this.teleport.cancel();
    this.scene.add(this.camera);
    this.camera.scale.setScalar(1);
  }
}

/** Right and forward. */
function stickOf(source: XRInputSource | undefined): Vector2 {
  const [padX = 0, padY = 0, stickX = 0, stickY = 0] = source?.gamepad?.axes ?? [];
  return new Vector2(stickX || padX, -(stickY || padY));
}
