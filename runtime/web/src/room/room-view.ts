// The room's frames: steering, posing and drawing, on a screen or in a headset.
import { PerspectiveCamera, type Scene } from "three";
import type { AnimatedFigure } from "../animation/animated-figure";
import { yaw } from "../body/math";
import { LONGEST_GAP, POSE_INTERVAL } from "../generated/constants/pose_codec";
import { clockNow, type Seconds } from "../clock";
import { FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES, NEAR_PLANE } from "../generated/constants/locomotion";
import { TAG_LAYER } from "../render/name-tag";
import type { Screen } from "../render/screen";
import { FlatView } from "../self/flat-view";
import type { LocalParticipant } from "../self/local-participant";
import { byId } from "../ui/dom";
import type { FaceSettings } from "../ui/face-settings";
import type { LimitSettings } from "../ui/limit-settings";
import { SelfView } from "../ui/self-view";
import { Immersion } from "../xr/immersion";
import { Signs } from "../xr/signs";
import { ConversationView } from "./conversation-view";
import type { Crowd } from "./crowd";
import { DrawPacer } from "./draw-pacer";
import type { StatsCollector } from "./stats-collector";
import type { Shown } from "./person";
import { probeFrame } from "./probe";
import { Viewpoint } from "./viewpoint";

const FIELD_OF_VIEW = [FIELD_ACROSS_DEGREES, FIELD_UP_DEGREES] as const;
/** When no frame has come for this long, the metronome moves the body instead. */
const LATE_FRAME: Seconds = 0.025;
/** A headset is given longer. */
const LATE_XR_FRAME: Seconds = 0.2;
/** A head faces +Z, and a camera looks along -Z. */
const CAMERA_FROM_HEAD = yaw(Math.PI);
const NOBODY: readonly AnimatedFigure[] = [];

export class RoomView {
  readonly flat: FlatView;
  readonly immersion: Immersion;
  private readonly camera = new PerspectiveCamera(FIELD_UP_DEGREES, 1, NEAR_PLANE, 400);
  readonly signs = new Signs(this.camera);
  private readonly metronome = new Worker("/app/metronome.js");
  private readonly pacer = new DrawPacer();
  private readonly conversation: ConversationView;
  private readonly selfView: SelfView;
  private readonly viewpoint: Viewpoint;
  /** Those of the others who are shown. */
  private readonly others: AnimatedFigure[] = [];
  /** Those, and the viewer. */
  private readonly everyone: AnimatedFigure[] = [];
  private wasConversation = false;
  private lastFrame = clockNow();
  private lastMove = clockNow();

  constructor(
    private readonly screen: Screen,
    private readonly scene: Scene,
    private readonly self: LocalParticipant,
    private readonly crowd: Crowd,
    private readonly stats: StatsCollector,
    private readonly settings: FaceSettings,
    private readonly limits: LimitSettings,
  ) {
    this.flat = new FlatView(self, settings, screen.canvas, byId("stick"));
    this.conversation = new ConversationView(screen, scene);
    this.selfView = new SelfView(screen, self.animated);
    this.viewpoint = new Viewpoint(this.conversation.tiles, self.animated);
    this.camera.layers.enable(TAG_LAYER);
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
    if (document.hidden && !this.self.headset) this.crowd.show(now, this.viewpoint);
    this.metronome.postMessage(POSE_INTERVAL * 1000, {});
  }

  private handleFrame(frame: XRFrame | undefined): void {
    const now = clockNow();
    const elapsed = now - this.lastFrame;
    const isImmersed = frame !== undefined;
    if (!this.pacer.pollDue(now, this.self.sendsFace && !isImmersed)) return;
    this.screen.handleFrameInterval(elapsed);
    this.lastFrame = now;
    this.move(now, frame);
    const isFirstPerson = isImmersed || this.flat.aim(this.camera);
    this.placeListener(isImmersed);
    const shown = this.animate(now);
    // A large room is known to be so before all in it can be seen.
    this.settings.handleOthers(shown.length > 0 ? this.crowd.size : 0);
    const isConversation = this.settings.framing.isConversation && !isImmersed;
    this.conversation.arrange(elapsed, isConversation ? this.others : NOBODY, this.viewpoint.listener);
    // On a slow machine every download waits its turn behind a frame, so none is drawn until there is someone to see.
    if (!this.crowd.isSettled && !isImmersed) return;

    this.self.hideHead(isFirstPerson && !isConversation);
    if (isConversation) this.conversation.draw(this.everyone);
    else this.screen.draw(this.scene, this.camera, FIELD_OF_VIEW);
    if (!isImmersed) this.drawSelfView(elapsed, isConversation);
    const drawn = clockNow();
    this.stats.handleFrame(shown, now, drawn);
    probeFrame(shown, (drawn - now) * 1000, this.crowd.solver !== undefined);
  }

  private animate(now: Seconds): Shown[] {
    const { viewpoint, others, everyone } = this;
    this.camera.getWorldPosition(viewpoint.camera);
    viewpoint.isTrackedOnly = this.settings.isTrackedOnly;
    viewpoint.appliesLimits = this.limits.appliesLimits;
    viewpoint.marksCorrections = this.limits.marksCorrections;
    viewpoint.handleSpeakers(now, everyone);
    this.self.show(now, this.selfView.lens);
    const shown = this.crowd.show(now, viewpoint);
    others.length = 0;
    everyone.length = 0;
    for (const { animated } of shown) others.push(animated);
    everyone.push(this.self.animated, ...others);
    return shown;
  }

  private drawSelfView(elapsed: Seconds, isConversation: boolean): void {
    // The two views keep it in different corners.
    if (isConversation !== this.wasConversation) this.selfView.place.forget();
    this.wasConversation = isConversation;
    this.self.hideHead(false);
    this.selfView.draw(elapsed, this.scene, this.everyone);
  }

  /** On a screen the camera may be metres behind the avatar, whose ears are what the relay goes by. */
  private placeListener(isImmersed: boolean): void {
    const { position, rotation } = this.viewpoint.listener;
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
