// Being in VR: the headset drives the body, and the controllers move the play area.
import { Group, type PerspectiveCamera, type Scene, type WebXRManager } from "three";
import { SIDES } from "../body/bones";
import type { Seconds } from "../clock";
import { Problem } from "../problem";
import { carryHeadset } from "../self/local-input";
import type { LocalParticipant } from "../self/local-participant";
import { Comfort } from "./comfort";
import { TeleportMarker } from "./teleport-marker";
import { readHeadset, readInput } from "./tracking";

export async function canEnterVr(): Promise<boolean> {
  return (await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false)) ?? false;
}

export class Immersion {
  /** The headset's own space, in the room. */
  private readonly rig = new Group();
  private readonly comfort: Comfort;
  private readonly marker = new TeleportMarker();
  private pinching: XRInputSource | undefined;

  constructor(
    private readonly xr: WebXRManager,
    scene: Scene,
    private readonly camera: PerspectiveCamera,
    private readonly self: LocalParticipant,
  ) {
    this.comfort = new Comfort(self.locomotion);
    scene.add(this.rig, this.marker.group);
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
    const controllers = SIDES.map((side) => readInput(frame, space, side, this.pinching));
    const playAreaFromTracking = this.comfort.handleFrame(elapsed, headset.eyes, this.self.eyeHeight, controllers);
    this.marker.show(this.comfort.aim);
    this.self.headset = carryHeadset(playAreaFromTracking, headset);
    const { position, rotation } = this.self.locomotion.roomFromPlayArea.times(playAreaFromTracking);
    this.rig.position.copy(position);
    this.rig.quaternion.copy(rotation);
  }

  private handleEnd(): void {
    this.self.handleHeadsetOff();
    this.pinching = undefined;
    this.comfort.handleNewOrigin();
    this.marker.show(undefined);
    this.camera.removeFromParent();
  }
}
