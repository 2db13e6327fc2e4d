// Someone else in the room, from their records to their figure.
import { type Object3D, Vector3 } from "three";
import { AnimatedFigure } from "../animation/animated-figure";
import type { Avatar } from "../avatar/avatar";
import { HEAD } from "../body/bones";
import type { Rigid } from "../body/math";
import { type Place, rigidAt } from "../body/place";
import { Pose } from "../body/pose";
import { poseFromSteps } from "../body/steps";
import type { Seconds } from "../clock";
import { COLLISION_RANGE } from "../generated/constants/physics";
import { DEFAULT_HEAD_HEIGHT } from "../generated/constants/voice";
import type { Member } from "../session/members";
import { Physics, type Solver } from "../physics/physics";
import { FacePlayout } from "../playout/face-playout";
import { Playout } from "../playout/playout";
import { WireError } from "../protocol/bytes";
import { FaceDecoder } from "../protocol/face/decoder";
import type { CodedFrame } from "../protocol/layered/decoder";
import { PoseDecoder } from "../protocol/pose/decoder";
import { FACE_KIND, unwrapTime, VOICE_KIND, type WireRecord } from "../protocol/record";
import { CorrectionMarks } from "../render/correction-marks";
import { Figure } from "../render/figure";
import type { VoicePlayback, SpeakerState } from "../voice/playback";
import type { Viewpoint } from "./viewpoint";

/** One person, drawn once. */
export interface Shown {
  name: string;
  figure: Figure;
  animated: AnimatedFigure;
  /** The instant shown, since their motion began. */
  time: Seconds;
  /** When that was captured, on the page's clock. Nothing while an old pose is being held. */
  captured: Seconds | undefined;
  /** How long their last pose took from capture to here. */
  transit: Seconds;
  /** The furthest that physics moved a joint, in metres. */
  correction: number;
}

const pose = new Pose();
const sent = new Pose();
const hips = new Vector3();

export class Person {
  firstArrival: Seconds = Infinity;
  readonly speakerState: SpeakerState;
  readonly animated = new AnimatedFigure();
  private readonly decoder = new PoseDecoder();
  private readonly playout = new Playout();
  private readonly faceDecoder = new FaceDecoder();
  private readonly facePlayout = new FacePlayout();
  /** Physics is fitted to an avatar, so the two change together. */
  private fitted: { figure: Figure; physics: Physics; marks?: CorrectionMarks } | undefined;
  private placed: { place: Place; roomFromPerson: Rigid } | undefined;
  private transit: Seconds = 0;

  constructor(
    private readonly member: Member,
    private readonly scene: Object3D,
    private readonly hearing: VoicePlayback,
  ) {
    this.speakerState = {
      head: new Vector3(member.place.x, DEFAULT_HEAD_HEIGHT, member.place.z),
      motionLag: undefined,
    };
  }

  handleRecord(record: WireRecord, arrived: Seconds): void {
    const { kind, time: wrapped, sequence, payload } = record;
    if (kind === VOICE_KIND) return this.hearing.handleRecord(this.member, record, arrived);
    const began = this.member.motionBegan;
    if (began === undefined) return;
    this.firstArrival = Math.min(this.firstArrival, arrived);
    const coded = { time: unwrapTime(wrapped, arrived - began), sequence, payload };
    try {
      if (kind === FACE_KIND) this.handleFace(coded, arrived, began);
      else this.handlePose(coded, arrived, began);
    } catch (error) {
      // A damaged pose or face is as good as a lost one, and the next key puts it right.
      if (!(error instanceof WireError)) throw error;
    }
  }

  private handlePose(coded: CodedFrame, arrived: Seconds, began: Seconds): void {
    this.decoder.handlePose(coded, (time, steps) => {
      this.playout.handlePose(arrived, time, poseFromSteps(steps, pose), began);
      this.transit = arrived - began - time;
    });
  }

  private handleFace(coded: CodedFrame, arrived: Seconds, began: Seconds): void {
    this.faceDecoder.handleFace(coded, (time, tracked) => {
      this.playout.handleFaceArrival(arrived, time, this.facePlayout.handleFace(time, tracked), began);
    });
  }

  show(now: Seconds, avatar: Avatar | undefined, viewpoint: Viewpoint, solver: Solver | undefined): Shown | undefined {
    const freshness = this.playout.pollPose(now, pose);
    if (this.fitted?.figure.avatar !== avatar) this.dispose();
    if (!freshness || !avatar) return undefined;
    this.fitted ??= {
      figure: new Figure(this.scene, avatar),
      physics: new Physics(avatar.rig.skeleton, avatar.range, () => avatar.capsules()),
    };
    const { figure, physics } = this.fitted;
    const { name, hasBadLink, place, motionBegan = 0 } = this.member;
    if (this.placed?.place !== place) this.placed = { place, roomFromPerson: rigidAt(place) };
    const { time } = this.playout;
    this.facePlayout.pollFace(time);
    const viewer = viewpoint.listener.position;
    const distance = this.placed.roomFromPerson.apply(hips.copy(pose.hips)).setY(viewer.y).distanceTo(viewer);
    if (viewpoint.marksCorrections) sent.copy(pose);
    const nearSolver = distance < COLLISION_RANGE ? solver : undefined;
    const correction = viewpoint.appliesLimits ? physics.handlePose(time, pose, nearSolver) : 0;
    if (viewpoint.marksCorrections) {
      this.fitted.marks ??= new CorrectionMarks(figure.group, avatar.rig.skeleton);
      this.fitted.marks.show(sent, pose);
    }
    if (this.fitted.marks) this.fitted.marks.group.visible = viewpoint.marksCorrections;
    const { animated } = this;
    animated.name = name;
    animated.hasBadLink = hasBadLink;
    animated.input.tracked = this.facePlayout.shown;
    animated.input.mouth = this.hearing.mouthOf(this.member);
    animated.input.isLive = freshness === "live";
    animated.show(now, figure, pose, this.placed.roomFromPerson, viewpoint.direct(animated));
    figure.label(name, animated.isSpeaking, hasBadLink);
    this.speakerState.onScreen = viewpoint.tiles.tileOf(animated)?.voice;
    const captured = freshness === "live" ? motionBegan + time : undefined;
    this.placed.roomFromPerson.apply(this.speakerState.head.copy(figure.transforms[HEAD].position));
    this.speakerState.motionLag = captured === undefined ? undefined : now - time;
    return { name, figure, animated, time, captured, transit: this.transit, correction };
  }

  dispose(): void {
    this.fitted?.figure.dispose();
    this.fitted?.physics.dispose();
    this.fitted = undefined;
    this.animated.figure = undefined;
  }
}
