// A camera that keeps in front of one person's face, level with their eyes.
import { Box2, Vector3 } from "three";
import { clamp, ease, heading, Rigid, wrapped, Y, Z } from "../body/math";
import type { Seconds } from "../clock";
import {
  EYE_LINE,
  PORTRAIT_DISTANCE,
  PORTRAIT_FRAME,
  PORTRAIT_LAG,
  PORTRAIT_SLACK,
  PORTRAIT_TURN_LAG,
  PORTRAIT_TURN_SLACK,
} from "../generated/constants/conversation";
import type { Size } from "./layout";

/** Someone who may be pictured. */
export interface Sitter {
  /** In the room, facing as the head does. */
  readonly eyes: Rigid;
  /** Their head's size, against the usual. */
  scale: number;
  isSpeaking: boolean;
}

export class PortraitCamera {
  /** It looks along its -Z. */
  readonly roomFromCamera = new Rigid();
  distance = PORTRAIT_DISTANCE;
  /** What it looks at. */
  private readonly focus = new Vector3();
  /** From there toward it. */
  private heading: number;
  private readonly edges = new Box2();

  constructor(private readonly sitter: Sitter) {
    this.focus.copy(sitter.eyes.position);
    this.heading = heading(sitter.eyes.rotation);
    this.follow(0);
  }

  follow(elapsed: Seconds): void {
    const { eyes, scale } = this.sitter;
    const behind = this.focus.sub(eyes.position).multiplyScalar(1 - ease(elapsed, PORTRAIT_LAG));
    behind.clampLength(0, PORTRAIT_SLACK * scale).add(eyes.position);
    const facing = heading(eyes.rotation);
    const aside = wrapped(this.heading - facing) * (1 - ease(elapsed, PORTRAIT_TURN_LAG));
    this.heading = facing + clamp(aside, -PORTRAIT_TURN_SLACK, PORTRAIT_TURN_SLACK);
    this.distance = PORTRAIT_DISTANCE * scale;
    const { position, rotation } = this.roomFromCamera;
    rotation.setFromAxisAngle(Y, this.heading);
    position.copy(Z).applyQuaternion(rotation).multiplyScalar(this.distance).add(this.focus);
  }

  /** Tangents of the angles to a picture's edges. The lens is shifted, not tilted, so the face keeps its proportions. */
  edgesFor({ width, height }: Size, zoom: number): Box2 {
    const perPixel = Math.max(PORTRAIT_FRAME[0] / width, PORTRAIT_FRAME[1] / height) / (PORTRAIT_DISTANCE * zoom);
    this.edges.min.set(-width / 2, (EYE_LINE - 1) * height).multiplyScalar(perPixel);
    this.edges.max.set(width / 2, EYE_LINE * height).multiplyScalar(perPixel);
    return this.edges;
  }
}
