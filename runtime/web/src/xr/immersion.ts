// A visit in VR: the headset drives the body, and the controllers move the stage.
import { Group, type PerspectiveCamera, type Scene, type WebXRManager } from "three";
import { SIDES } from "../body/bones";
import { Rigid } from "../body/math";
import type { Seconds } from "../clock";
import { Problem } from "../problem";
import { carryHeadset } from "../self/drive";
import type { Self } from "../self/self";
import { Comfort } from "./comfort";
import { readHeadset, readHeld } from "./tracking";

export async function canEnterVr(): Promise<boolean> {
  return (await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false)) ?? false;
}

export class Immersion {
  /** The headset's own space, in the room. */
  private readonly rig = new Group();
  private readonly comfort: Comfort;
  private pinching: XRInputSource | undefined;

  constructor(
    private readonly xr: WebXRManager,
    scene: Scene,
    private readonly camera: PerspectiveCamera,
    private readonly self: Self,
  ) {
    this.comfort = new Comfort(self.rover);
    scene.add(this.rig, this.comfort.teleport.group);
    xr.enabled = true;
    xr.addEventListener("sessionend", () => this.handleEnd());
  }

  async enter(): Promise<void> {
    if (this.xr.getSession()) return;
    try {
      const features = { requiredFeatures: ["local-floor"], optionalFeatures: ["hand-tracking"] };
      const session = await navigator.xr?.requestSession("immersive-vr", features);
      session?.addEventListener("selectstart", ({ inputSource }) => (this.pinching = inputSource.hand && inputSource));
      session?.addEventListener("selectend", () => (this.pinching = undefined));
      await this.xr.setSession(session ?? null);
    } catch {
      const advice = "Check that the headset is on, allow this site to use it, and try again.";
      throw new Problem("VR could not be started", advice);
    }
    // The system's own recentring moves the space under the wearer.
    this.xr.getReferenceSpace()?.addEventListener("reset", () => this.comfort.handleNewOrigin());
    this.rig.add(this.camera);
  }

  steer(elapsed: Seconds, frame: XRFrame): void {
    const space = this.xr.getReferenceSpace();
    const headset = space && readHeadset(frame, space);
    if (!space || !headset) return;
    const held = SIDES.map((side) => readHeld(frame, space, side, this.pinching));
    const stageFromTracking = this.comfort.handleFrame(elapsed, headset.eyes, this.self.eyeHeight, held);
    this.self.headset = carryHeadset(stageFromTracking, headset);
    const { position, rotation } = this.self.rover.roomFromStage.times(stageFromTracking);
    this.rig.position.copy(position);
    this.rig.quaternion.copy(rotation);
  }

  private handleEnd(): void {
    this.self.headset = undefined;
    this.pinching = undefined;
    this.self.rover.rebase(new Rigid());
    this.comfort.handleNewOrigin();
    this.camera.removeFromParent();
  }
}
