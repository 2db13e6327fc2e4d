// One level of an avatar's detail, ready to draw. Everyone who wears it shares it.
import { BufferAttribute, BufferGeometry } from "three";
import type { Blendshape } from "../body/face";
import { HeadBox } from "../body/head";
import { RangeOfMotion } from "../body/range-of-motion";
import { Rig } from "../body/rig";
import { MaterialRole } from "../generated/bodycast";
import { Capsules } from "../physics/capsules";
import type { Bytes } from "../protocol/bytes";
import { type Geometry, readGeometry, type Surface } from "../protocol/geometry";
import { type Level, type PackedAvatar, readManifest } from "../protocol/manifest";
import { type MorphTarget, readMorphs } from "../protocol/morphs";
import type { Springs } from "../protocol/springs";
import { unzip } from "../protocol/unzip";
import { type Anchor, anchorOf } from "../render/blending";
import type { PersonLook } from "../render/materials";
import { morphTableOf } from "../render/morph-table";
import { lookOf } from "./look";
import { Normals } from "./normals";
import { SampledTextures } from "./sampled-textures";
import { decodeTextures } from "./textures";

interface Piece extends PersonLook {
  geometry: BufferGeometry;
  /** Only one that is blended has it. */
  anchor: Anchor | undefined;
}

export class Avatar {
  readonly rig: Rig;
  readonly head: HeadBox;
  readonly range: RangeOfMotion;
  readonly springs: Springs;
  readonly pieces: Piece[];
  private readonly blendshapes: Set<Blendshape>;
  private readonly surfaces: Surface[];
  private fitted: Capsules | undefined;

  private constructor(
    { rig, range, springs, surfaces }: Geometry,
    targets: MorphTarget[][],
    private readonly textures: SampledTextures,
    tint: Level["tint"],
  ) {
    this.rig = new Rig(rig);
    this.head = new HeadBox(this.rig, surfaces);
    this.range = new RangeOfMotion(range);
    this.springs = springs;
    this.surfaces = surfaces;
    this.blendshapes = new Set(targets.flat().map(({ shape }) => shape));
    this.pieces = surfaces.map((surface, index) => ({
      ...meshOf(surface, targets.at(index) ?? []),
      ...lookOf(surface, textures, tint),
      hasSprings: surface.springs !== undefined,
      anchor: surface.material.blend ? anchorOf(surface, this.rig) : undefined,
    }));
  }

  static async ofLevel(level: Level, parts: readonly Bytes[]): Promise<Avatar> {
    const geometry = await readGeometry(parts[level.geometry]);
    const targets = level.morphs === null ? [] : readMorphs(unzip(parts[level.morphs]), geometry.surfaces);
    return new Avatar(geometry, targets, new SampledTextures(await decodeTextures(level, parts)), level.tint);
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
    this.textures.dispose();
  }
}

function meshOf(surface: Surface, targets: readonly MorphTarget[]): Pick<Piece, "geometry" | "morphs"> {
  const { role, unlit, toon } = surface.material;
  const { colors, normals: ownNormals, emissiveUvs, outlineWidths } = surface.shading;
  const normals = new Normals(surface);
  const needsNormals = role === MaterialRole.Eyes || (role !== MaterialRole.Mouth && (!unlit || toon !== null));
  const normalChanges = needsNormals ? (target: MorphTarget) => normals.changesUnder(target) : undefined;
  const { entries, ranges } = morphTableOf(surface.positions.length / 3, targets, normalChanges);
  const geometry = new BufferGeometry()
    .setIndex(new BufferAttribute(surface.indices, 1))
    .setAttribute("position", new BufferAttribute(surface.positions, 3))
    .setAttribute(
      "normal",
      ownNormals ? new BufferAttribute(ownNormals, 4, true) : new BufferAttribute(normals.atRest, 3),
    )
    .setAttribute("uv", new BufferAttribute(surface.uvs, 2))
    .setAttribute("bones", new BufferAttribute(surface.bones, 4))
    .setAttribute("weights", new BufferAttribute(surface.weights, 4))
    .setAttribute("morphRange", new BufferAttribute(ranges, 2));
  geometry.setAttribute("emissiveUv", emissiveUvs ? new BufferAttribute(emissiveUvs, 2) : geometry.attributes.uv);
  if (colors) geometry.setAttribute("colorRoot", new BufferAttribute(colors, 4, true));
  if (outlineWidths) geometry.setAttribute("outlineShare", new BufferAttribute(outlineWidths, 4, true));
  if (surface.springs) {
    geometry.setAttribute("springJoints", new BufferAttribute(Float32Array.from(surface.springs.joints), 4));
    geometry.setAttribute("springWeights", new BufferAttribute(surface.springs.weights, 4, true));
  }
  return { geometry, morphs: entries };
}
