// One person's soft shadow on the floor.
import { DoubleSide, Mesh, PlaneGeometry, ShaderMaterial, Vector3, Vector4 } from "three";
import { type Bone, HEAD, HIPS, NECK, SIDES, UPPER_CHEST } from "../body/bones";
import type { Rigid } from "../body/math";
import type { WorldTransforms } from "../body/skeleton";
import { SUN } from "./materials";
import fragmentShader from "./shadow.frag.glsl";
import vertexShader from "./shadow.vert.glsl";

/** A limb, as its shadow has it. Its radius is for someone of average height. */
interface ShadowCapsule {
  from: Bone;
  to: Bone;
  radius: number;
}

const LIMBS: readonly ShadowCapsule[] = [
  { from: HIPS, to: UPPER_CHEST, radius: 0.14 },
  { from: NECK, to: HEAD, radius: 0.07 },
  ...SIDES.flatMap((side) => [
    { from: side.upperArm, to: side.lowerArm, radius: 0.045 },
    { from: side.lowerArm, to: side.fingers[2][1], radius: 0.035 },
    { from: side.upperLeg, to: side.lowerLeg, radius: 0.075 },
    { from: side.lowerLeg, to: side.foot, radius: 0.05 },
    { from: side.foot, to: side.toes, radius: 0.045 },
  ]),
];
/** Metres past a joint's own shadow that its flesh and blur may reach. */
const MARGIN = 0.35;
const ANKLES = SIDES.map((side) => side.foot);
const SQUARE = new PlaneGeometry();

const point = new Vector3();

export class Shadow {
  readonly mesh: Mesh<PlaneGeometry, ShaderMaterial>;
  private readonly limbs = new Float32Array(8 * LIMBS.length);
  private readonly box = new Vector4();

  constructor() {
    const uniforms = { sun: { value: SUN }, limbs: { value: this.limbs }, box: { value: this.box } };
    const blending = { transparent: true, depthWrite: false, side: DoubleSide, forceSinglePass: true };
    const defines = { LIMBS: LIMBS.length };
    this.mesh = new Mesh(SQUARE, new ShaderMaterial({ vertexShader, fragmentShader, defines, uniforms, ...blending }));
  }

  cast(transforms: WorldTransforms, roomFromPerson: Rigid, scale: number): void {
    this.box.set(Infinity, Infinity, -Infinity, -Infinity);
    for (let end = 0; end < 2 * LIMBS.length; end++) {
      const limb = LIMBS[end >> 1];
      const bone = end % 2 === 0 ? limb.from : limb.to;
      point.copy(transforms[bone].position);
      // The head reaches as far again past its joint, and a heel lies under its ankle.
      if (bone === HEAD) point.sub(transforms[NECK].position).clampLength(0, 0.1).add(transforms[HEAD].position);
      else if (limb.from === bone && ANKLES.includes(bone)) point.y -= 0.04 * scale;
      roomFromPerson.apply(point).toArray(this.limbs, 4 * end);
      this.limbs[4 * end + 3] = limb.radius * scale;
      this.cover(point);
      this.cover(point.addScaledVector(SUN, -point.y / SUN.y));
    }
  }

  private cover({ x, z }: Vector3): void {
    const { box } = this;
    box.set(
      Math.min(box.x, x - MARGIN),
      Math.min(box.y, z - MARGIN),
      Math.max(box.z, x + MARGIN),
      Math.max(box.w, z + MARGIN),
    );
  }
}
