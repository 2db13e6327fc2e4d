// All that a face does by itself, but for speaking.
import { MathUtils, type Vector3 } from "three";
import { type Blendshape, blendshape, type Face } from "../body/face";
import type { Seconds } from "../clock";
import { HALF_EYE_SPACING, LID_DROP, LID_LIFT, NEAREST_FOCUS, SMILE_IN_CHEEKS } from "../generated/constants/animation";
import { Blinks } from "./blinks";
import { Gaze, type Role, turnEye } from "./gaze";
import { Mood } from "./mood";
import { Random } from "./random";

const LOOK_DOWN = blendshape("eyeLookDownLeft");
const LOOK_UP = blendshape("eyeLookUpLeft");
const BLINKS = bothSides("eyeBlink");
const WIDE_EYES = bothSides("eyeWide");
const CHEEKS = bothSides("cheekSquint");
const BROWS = [...bothSides("browOuterUp"), blendshape("browInnerUp")];
export const SMILES = bothSides("mouthSmile");

export class IdleFace {
  private readonly blinks: Blinks;
  private readonly gaze: Gaze;
  private readonly mood: Mood;

  constructor(seed: number) {
    const random = new Random(seed);
    this.blinks = new Blinks(random);
    this.gaze = new Gaze(random);
    this.mood = new Mood(random);
  }

  /** `target` is what it looks at, from between the eyes in the head's space. `tracked` has any tracked gaze. */
  advance(elapsed: Seconds, target: Vector3, role: Role, tracked: Face | undefined, out: Face): void {
    const isSpeaking = role === "speaking";
    const hasLeapt = this.gaze.advance(elapsed, target, role);
    const shut = this.blinks.advance(elapsed, isSpeaking, hasLeapt && !tracked);
    this.mood.advance(elapsed, isSpeaking);

    const vergence = MathUtils.radToDeg(HALF_EYE_SPACING / Math.max(target.length(), NEAREST_FOCUS));
    // Looking up or down moves the lids too, which would keep a blink from meeting.
    const up = this.gaze.angles.y * (1 - shut);
    turnEye(0, this.gaze.angles.x - vergence, up, out);
    turnEye(1, this.gaze.angles.x + vergence, up, out);

    const gaze = tracked ?? out;
    setAll(BLINKS, shut + (1 - shut) * LID_DROP * gaze[LOOK_DOWN], out);
    setAll(WIDE_EYES, (1 - shut) * LID_LIFT * gaze[LOOK_UP], out);
    setAll(SMILES, this.mood.smile, out);
    setAll(CHEEKS, this.mood.smile * SMILE_IN_CHEEKS, out);
    setAll(BROWS, this.mood.brows, out);
  }
}

function bothSides(name: string): Blendshape[] {
  return [blendshape(`${name}Left`), blendshape(`${name}Right`)];
}

function setAll(shapes: readonly Blendshape[], weight: number, face: Face): void {
  for (const shape of shapes) face[shape] = weight;
}
