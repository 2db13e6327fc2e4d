// One level of an avatar's detail, ready to draw. Everyone who wears it shares it.
import { BufferAttribute, BufferGeometry, RepeatWrapping, SRGBColorSpace, Texture } from "three";
import type { Blendshape } from "../body/face";
import { HeadBox } from "../body/head";
import { RangeOfMotion } from "../body/range-of-motion";
import { Rig } from "../body/rig";
import { MaterialRole } from "../generated/bodycast";
import { Capsules } from "../physics/capsules";
import { type Bytes, WireError } from "../protocol/bytes";
import { type Geometry, readGeometry, type Surface } from "../protocol/geometry";
import { type Level, type PackedAvatar, readManifest } from "../protocol/manifest";
import { type MorphTarget, readMorphs } from "../protocol/morphs";
import { unzip } from "../protocol/unzip";
import type { PersonLook } from "../render/materials";
import { morphTableOf } from "../render/morph-table";
import { Normals } from "./normals";
import { decodeTextures } from "./textures";

interface Piece extends PersonLook {
  geometry: BufferGeometry;
}

export class Avatar {
  readonly rig: Rig;
  readonly head: HeadBox;
  readonly range: RangeOfMotion;
  readonly pieces: Piece[];
  private readonly blendshapes: Set<Blendshape>;
  private readonly surfaces: Surface[];
  private fitted: Capsules | undefined;

  private constructor(
    { rig, range, surfaces }: Geometry,
    targets: MorphTarget[][],
    private readonly textures: Texture<ImageBitmap>[],
    tint: Level["tint"],
  ) {
    const gains = tint ? [tint.x, tint.y, tint.z] : [];
    this.rig = new Rig(rig);
    this.head = new HeadBox(this.rig, surfaces);
    this.range = new RangeOfMotion(range);
    this.surfaces = surfaces;
    this.blendshapes = new Set(targets.flat().map(({ shape }) => shape));
    this.pieces = surfaces.map((surface, index) => {
      const { baseColor, texture, alphaCutoff, unlit, role } = surface.material;
      const picture = texture === null ? undefined : textures.at(texture);
      if (texture !== null && !picture) throw new WireError("it is damaged at a material");
      const color = baseColor.map((value, channel) => Math.min(value, 1) * (picture ? (gains[channel] ?? 1) : 1));
      return { ...meshOf(surface, targets.at(index) ?? []), color, picture, alphaCutoff, isLit: !unlit, role };
    });
  }

  static async ofLevel(level: Level, parts: readonly Bytes[]): Promise<Avatar> {
    const geometry = await readGeometry(parts[level.geometry]);
    const targets = level.morphs === null ? [] : readMorphs(unzip(parts[level.morphs]), geometry.surfaces);
    return new Avatar(geometry, targets, (await decodeTextures(level, parts)).map(textureOf), level.tint);
  }

  static finestOf({ manifest, parts }: PackedAvatar): Promise<Avatar> {
    const { levels } = readManifest(manifest);
    return Avatar.ofLevel(levels[levels.length - 1], parts);
  }

  hasBlendshape(shape: Blendshape): boolean {
    return this.blendshapes.has(shape);
  }

  /** Fitted when first asked for, which is after motion is showing. */
  capsules(): Capsules {
    return (this.fitted ??= new Capsules(this.rig, this.surfaces));
  }

  dispose(): void {
    for (const { geometry, morphs } of this.pieces) {
      geometry.dispose();
      morphs.dispose();
    }
    for (const texture of this.textures) {
      texture.dispose();
      texture.image.close();
    }
  }
}

function textureOf(picture: ImageBitmap): Texture<ImageBitmap> {
  const texture = new Texture(picture);
  texture.colorSpace = SRGBColorSpace;
  texture.wrapS = RepeatWrapping;
  texture.wrapT = RepeatWrapping;
  texture.flipY = false;
  texture.needsUpdate = true;
  return texture;
}

function meshOf(surface: Surface, targets: readonly MorphTarget[]): Pick<Piece, "geometry" | "morphs"> {
  const { role, unlit } = surface.material;
  const normals = new Normals(surface);
  const needsNormals = role === MaterialRole.Eyes || (role !== MaterialRole.Mouth && !unlit);
  const normalChanges = needsNormals ? (target: MorphTarget) => normals.changesUnder(target) : undefined;
  const { entries, ranges } = morphTableOf(surface.positions.length / 3, targets, normalChanges);
  const geometry = new BufferGeometry()
    .setIndex(new BufferAttribute(surface.indices, 1))
    .setAttribute("position", new BufferAttribute(surface.positions, 3))
    .setAttribute("normal", new BufferAttribute(normals.atRest, 3))
    .setAttribute("uv", new BufferAttribute(surface.uvs, 2))
    .setAttribute("bones", new BufferAttribute(surface.bones, 4))
    .setAttribute("weights", new BufferAttribute(surface.weights, 4))
    .setAttribute("morphRange", new BufferAttribute(ranges, 2));
  return { geometry, morphs: entries };
}
