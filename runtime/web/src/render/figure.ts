// One person in the scene: their skinned avatar, their shadow and their name.
import { type BufferGeometry, Group, type IUniform, Mesh, type Object3D, type ShaderMaterial, Sphere } from "three";
import type { Avatar } from "../avatar/avatar";
import { HEAD, HIPS } from "../body/bones";
import { type Face, neutralFace } from "../body/face";
import type { Rigid } from "../body/math";
import type { Pose } from "../body/pose";
import { PALETTE_LENGTH } from "../body/rig";
import { newWorldTransforms, Skeleton } from "../body/skeleton";
import { renderOrderOf, SortingSphere } from "./blending";
import { personMaterials } from "./materials";
import { NameTag } from "./name-tag";
import { Shadow } from "./shadow";
import { SpringTexture } from "./spring-texture";

/** Metres, for someone of average height: from the hips to the tip of their shadow. */
const REACH = 2;
const NEUTRAL = neutralFace();
const AVERAGE_EYE_HEIGHT = new Skeleton().eyeHeight();

export class Figure {
  readonly group = new Group();
  /** As last shown, in the person's own space. */
  readonly transforms = newWorldTransforms();
  /** As last shown. */
  readonly face = neutralFace();
  /** Only if the avatar has spring bones. */
  readonly springs: SpringTexture | undefined;
  private readonly palette = new Float32Array(PALETTE_LENGTH);
  private readonly shadow = new Shadow();
  private readonly materials: ShaderMaterial[] = [];
  /** three culls by an object's own sphere where it has one, and the geometry's is that of the bind pose. */
  private readonly boundingSphere = new Sphere();
  private readonly sortingSpheres: SortingSphere[] = [];
  private readonly scale: number;
  private tag: NameTag | undefined;

  constructor(
    parent: Object3D,
    readonly avatar: Avatar,
    isOwnView?: IUniform<number>,
  ) {
    this.springs = avatar.springs.joints.length > 0 ? new SpringTexture(avatar) : undefined;
    const uniforms = { palette: this.palette, face: this.face, springs: this.springs?.texture, isOwnView };
    for (const piece of avatar.pieces) {
      const sphere = piece.anchor && new SortingSphere(piece.anchor);
      if (sphere) this.sortingSpheres.push(sphere);
      for (const material of personMaterials(piece, uniforms)) {
        const mesh = this.add(new Mesh(piece.geometry, material));
        if (piece.blend && material.transparent) mesh.renderOrder = renderOrderOf(piece.blend);
        sphere?.attachTo(mesh);
      }
    }
    this.add(this.shadow.mesh);
    this.scale = avatar.rig.skeleton.eyeHeight() / AVERAGE_EYE_HEIGHT;
    parent.add(this.group);
  }

  show(pose: Pose, roomFromPerson: Rigid, face: Face = NEUTRAL): void {
    this.face.set(face);
    this.avatar.rig.writePalette(this.avatar.rig.skeleton.forwardKinematics(pose, this.transforms), this.palette);
    this.group.position.copy(roomFromPerson.position);
    this.group.quaternion.copy(roomFromPerson.rotation);
    this.boundingSphere.set(
      this.transforms[HIPS].position,
      (REACH * this.avatar.head.apparentEyeHeight) / AVERAGE_EYE_HEIGHT,
    );
    for (const sphere of this.sortingSpheres) sphere.follow(this.transforms, this.boundingSphere);
    this.shadow.cast(this.transforms, roomFromPerson, this.scale);
  }

  label(name: string, isSpeaking: boolean, hasBadLink = false): void {
    if (this.tag?.text !== name || this.tag.hasBadLink !== hasBadLink) {
      this.tag?.dispose();
      this.tag = new NameTag(name, this.avatar.head.radius, hasBadLink);
      this.group.add(this.tag.sprite);
    }
    this.avatar.head.tagFoot(this.transforms[HEAD], this.tag.sprite.position);
    this.tag.mark(isSpeaking);
  }

  dispose(): void {
    this.group.removeFromParent();
    this.tag?.dispose();
    this.springs?.texture.dispose();
    for (const material of this.materials) material.dispose();
  }

  private add(mesh: Mesh<BufferGeometry, ShaderMaterial>): Mesh {
    this.materials.push(mesh.material);
    this.group.add(Object.assign(mesh, { boundingSphere: this.boundingSphere, matrixAutoUpdate: false }));
    return mesh;
  }
}
