// One person's face, from their trackers, their voice and whom they look at.
import { Vector3 } from "three";
import type { Avatar } from "../avatar/avatar";
import { JAW, SIDES } from "../body/bones";
import { blendshape, BLENDSHAPE_COUNT, type Face, neutralFace, REGION, TrackedFace } from "../body/face";
import { Jaw } from "../body/jaw";
import { clamp, ease, X } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { FROZEN_AFTER, LIP_LAG, LONGEST_STEP, TRACKING_FADE_OUT } from "../generated/constants/animation";
import { WIDE_JAW_WEIGHT } from "../generated/constants/face_stream";
import { JAW_OPENING, VISEME_COUNT } from "../generated/constants/voice";
import type { Mouth } from "../voice/frame";
import { Crossfade } from "./crossfade";
import { addExpressions, VISEMES } from "./expressions";
import type { Role } from "./gaze";
import { IdleFace, SMILES } from "./idle";
import { PoseFace } from "./pose-face";

const JAW_OPEN = blendshape("jawOpen");
const MOUTH_CLOSE = blendshape("mouthClose");
const MOUTH_PUCKER = blendshape("mouthPucker");
const EYE_LOOK_IN = blendshape("eyeLookInLeft");

/** What one frame of a face is made from. */
export class FaceInput {
  tracked = new TrackedFace();
  /** Nothing while they are silent. */
  mouth: Mouth | undefined;
  /** What they look at: from between the eyes, in the head's space. */
  readonly target = new Vector3(0, 0, 2);
  role: Role = "idle";
  /** Whether their pose is a new one. */
  isLive = true;
  /** Whether a blink could be seen. */
  isNear = true;
  /** The viewer wants nothing made up. */
  isTrackedOnly = false;
}

const tracked = new TrackedFace();

export class FaceAnimator {
  /** As of the last frame. */
  readonly face = neutralFace();
  private readonly idle: IdleFace;
  /** How much of it shows. */
  private idleShare = 0;
  private readonly visemes = new Float32Array(VISEME_COUNT);
  private readonly poseFace = new PoseFace();
  private crossfade: Crossfade | undefined;
  private readonly jaw = new Jaw();
  private lastFrame: Seconds | undefined;
  private heldFor: Seconds = 0;

  /** People with different seeds do not blink together. */
  constructor(seed: number = Math.floor(Math.random() * 2 ** 32)) {
    this.idle = new IdleFace(seed);
  }

  /** Returns the face to show, and turns the pose's jaw to match, for whatever has only bones. */
  handleFrame(now: Seconds, input: FaceInput, pose: Pose): Face {
    const { face } = this;
    const elapsed = clamp(now - (this.lastFrame ?? now), 0, LONGEST_STEP);
    this.lastFrame = now;
    this.poseFace.merge(now, pose, tracked.copy(input.tracked));
    const mouth = input.isTrackedOnly ? undefined : input.mouth;
    this.writeIdleFace(elapsed, input);
    this.addSpeech(elapsed, mouth);
    (this.crossfade ??= new Crossfade(tracked)).apply(elapsed, tracked, face);
    this.poseFace.addEmotions(pose, face);

    if (this.poseFace.streamed & REGION.mouth) {
      this.jaw.forget();
      const opening = clamp((face[JAW_OPEN] - face[MOUTH_CLOSE]) / WIDE_JAW_WEIGHT, 0, 1);
      pose.rotations[JAW].setFromAxisAngle(X, JAW_OPENING * opening);
    } else {
      this.jaw.handlePose(now, mouth?.opening, pose);
    }
    return face;
  }

  private writeIdleFace(elapsed: Seconds, input: FaceInput): void {
    const face = this.face.fill(0);
    this.heldFor = input.isLive ? 0 : this.heldFor + elapsed;
    const isWanted = input.isNear && !input.isTrackedOnly && this.heldFor < FROZEN_AFTER;
    this.idleShare = clamp(this.idleShare + (isWanted ? elapsed : -elapsed) / TRACKING_FADE_OUT, 0, 1);
    if (this.idleShare === 0) return;
    this.idle.advance(
      elapsed,
      input.target,
      input.role,
      tracked.regions & REGION.gaze ? tracked.face : undefined,
      face,
    );
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) face[shape] *= this.idleShare;
  }

  /** A voice that is heard is live, even if the pose has frozen. */
  private addSpeech(elapsed: Seconds, mouth: Mouth | undefined): void {
    const { face, visemes } = this;
    const share = ease(elapsed, LIP_LAG);
    for (let viseme = 0; viseme < VISEME_COUNT; viseme++) {
      const heard = mouth?.visemes[viseme] ?? 0;
      visemes[viseme] += (heard - visemes[viseme]) * share;
      // So that a silent mouth costs a renderer nothing.
      if (heard === 0 && visemes[viseme] < 1e-3) visemes[viseme] = 0;
    }
    addExpressions(VISEMES, visemes, 0, face);
    for (const smile of SMILES) face[smile] *= 1 - face[MOUTH_PUCKER];
  }
}

/** Where a morph target moves the jaw or the eyes, their bones must not move them again. */
export function straightenMorphedBones(pose: Pose, avatar: Avatar): Pose {
  if (avatar.hasBlendshape(JAW_OPEN)) pose.rotations[JAW].identity();
  if (avatar.hasBlendshape(EYE_LOOK_IN)) for (const { eye } of SIDES) pose.rotations[eye].identity();
  return pose;
}
