// The room's frames: steering, posing and drawing, on a screen or in a headset.
import { PerspectiveCamera, type Scene } from "three";
import { Rigid, yaw } from "../body/math";
import { LONGEST_GAP, POSE_INTERVAL } from "../generated/constants/pose_codec";
import { clockNow, type Seconds } from "../clock";
import { FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES, NEAR_PLANE } from "../generated/constants/locomotion";
import type { Screen } from "../render/screen";
import { FlatView } from "../self/flat-view";
import type { LocalParticipant } from "../self/local-participant";
import { Immersion } from "../xr/immersion";
import { Signs } from "../xr/signs";
import type { Crowd } from "./crowd";
import type { StatsCollector } from "./stats-collector";
import { probeFrame } from "./probe";

const FIELD_OF_VIEW = [FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES] as const;
/** When no frame has come for this long, the metronome moves the body instead. */
const LATE_FRAME: Seconds = 0.025;
/** A headset is given longer. */
const LATE_XR_FRAME: Seconds = 0.2;
/** A head faces +Z, and a camera looks along -Z. */
const CAMERA_FROM_HEAD = yaw(Math.PI);

export class RoomView {
  readonly flat: FlatView;
  readonly immersion: Immersion;
  private readonly camera = new PerspectiveCamera(FIELD_UP_DEGREES, 1, NEAR_PLANE, 400);
  readonly signs = new Signs(this.camera);
  private readonly metronome = new Worker("/app/metronome.js");
  private readonly listener = new Rigid();
  private lastFrame = clockNow();
  private lastMove = clockNow();

  constructor(
    private readonly screen: Screen,
    private readonly scene: Scene,
    private readonly self: LocalParticipant,
    private readonly crowd: Crowd,
    private readonly stats: StatsCollector,
    pad: HTMLElement,
  ) {
    this.flat = new FlatView(self, screen.canvas, pad);
    this.immersion = new Immersion(screen.renderer.xr, scene, this.camera, self);
    // Of the lobby's picture.
    screen.renderer.clear();
    screen.renderer.setAnimationLoop((_, frame) => this.handleFrame(frame));
    this.metronome.addEventListener("message", () => this.handleBeat());
    this.handleBeat();
  }

  stop(): void {
    this.metronome.terminate();
    this.screen.renderer.setAnimationLoop(null);
    void this.screen.renderer.xr.getSession()?.end();
  }

  private handleBeat(): void {
    const now = clockNow();
    if (now - this.lastMove > (this.self.headset ? LATE_XR_FRAME : LATE_FRAME)) this.move(now);
    // A hidden tab gets no frames, but voices should still come from where their speakers have walked to.
    if (document.hidden && !this.self.headset) this.crowd.show(now, this.listener);
    this.metronome.postMessage(POSE_INTERVAL * 1000, {});
  }

  private handleFrame(frame: XRFrame | undefined): void {
    const now = clockNow();
    this.screen.handleFrameInterval(now - this.lastFrame);
    this.lastFrame = now;
    this.move(now, frame);
    this.self.show(now, frame ? true : this.flat.aim(this.camera));
    this.placeListener(frame !== undefined);
    const everyone = this.crowd.show(now, this.listener);
    // On a slow machine every download waits its turn behind a frame, so none is drawn until there is someone to see.
    if (!this.crowd.isSettled && !frame) return;
    this.screen.draw(this.scene, this.camera, FIELD_OF_VIEW);
    const drawn = clockNow();
    this.stats.handleFrame(everyone, now, drawn);
    probeFrame(everyone, (drawn - now) * 1000, this.crowd.solver !== undefined);
  }

  /** On a screen the camera may be metres behind the avatar, whose ears are what the relay goes by. */
  private placeListener(isImmersed: boolean): void {
    const { position, rotation } = this.listener;
    if (isImmersed) this.camera.getWorldPosition(position);
    else position.copy(this.self.locomotion.roomFromBody.position);
    this.camera.getWorldQuaternion(rotation).multiply(CAMERA_FROM_HEAD);
  }

  private move(now: Seconds, frame?: XRFrame): void {
    const elapsed = Math.min(now - this.lastMove, LONGEST_GAP);
    this.lastMove = now;
    if (frame) this.immersion.steer(elapsed, frame);
    else if (!this.self.headset) this.flat.steer(elapsed);
    this.self.handleTime(now);
  }
}
