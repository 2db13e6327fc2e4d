// One level of an avatar's detail, ready to draw. Everyone who wears it shares it.
import { BufferAttribute, BufferGeometry, RepeatWrapping, SRGBColorSpace, Texture, Vector3 } from "three";
import { Rig } from "../body/rig";
import { Capsules } from "../physics/capsules";
import { type Bytes, WireError } from "../protocol/bytes";
import { type Geometry, readGeometry, type Surface } from "../protocol/geometry";
import { type Level, type PackedAvatar, readManifest } from "../protocol/manifest";
import type { MaterialParams } from "../render/materials";
import { decodeTextures } from "./textures";

export class Avatar {
  readonly rig: Rig;
  readonly pieces: { geometry: BufferGeometry; look: MaterialParams }[];
  private readonly surfaces: Surface[];
  private fitted: Capsules | undefined;

  private constructor(
    { rig, surfaces }: Geometry,
    private readonly textures: Texture<ImageBitmap>[],
    tint: Level["tint"],
  ) {
    const gains = tint ? [tint.x, tint.y, tint.z] : [];
    this.rig = new Rig(rig);
    this.surfaces = surfaces;
    this.pieces = surfaces.map((surface) => {
      const { baseColor, texture, alphaCutoff, unlit } = surface.material;
      const picture = texture === null ? undefined : textures.at(texture);
      if (texture !== null && !picture) throw new WireError("it is damaged at a material");
      const color = baseColor.map((value, channel) => Math.min(value, 1) * (picture ? (gains[channel] ?? 1) : 1));
      return { geometry: geometryOf(surface), look: { color, picture, alphaCutoff, isLit: !unlit } };
    });
  }

  static async ofLevel(level: Level, parts: readonly Bytes[]): Promise<Avatar> {
    const geometry = await readGeometry(parts[level.geometry]);
    return new Avatar(geometry, (await decodeTextures(level, parts)).map(textureOf), level.tint);
  }

  static finestOf({ manifest, parts }: PackedAvatar): Promise<Avatar> {
    const { levels } = readManifest(manifest);
    return Avatar.ofLevel(levels[levels.length - 1], parts);
  }

  /** Fitted when first asked for, which is after motion is showing. */
  capsules(): Capsules {
    return (this.fitted ??= new Capsules(this.rig, this.surfaces));
  }

  dispose(): void {
    for (const { geometry } of this.pieces) geometry.dispose();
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

function geometryOf(surface: Surface): BufferGeometry {
  return new BufferGeometry()
    .setIndex(new BufferAttribute(surface.indices, 1))
    .setAttribute("position", new BufferAttribute(surface.positions, 3))
    .setAttribute("normal", new BufferAttribute(normalsOf(surface), 3))
    .setAttribute("uv", new BufferAttribute(surface.uvs, 2))
    .setAttribute("bones", new BufferAttribute(surface.bones, 4))
    .setAttribute("weights", new BufferAttribute(surface.weights, 4));
}

/** Unlike three's own, these are smooth across texture seams. */
function normalsOf({ positions, indices }: Surface): Float32Array {
  const a = new Vector3();
  const b = new Vector3();
  const c = new Vector3();
  const firstAt = new Map<number, number>();
  const welded = new Uint32Array(positions.length / 3).map((_, vertex) => {
    // Thirds of a millimetre within 20 m take 17 bits each, so all three fit one number.
    const { x, y, z } = a
      .fromArray(positions, 3 * vertex)
      .addScalar(20)
      .multiplyScalar(3000)
      .round();
    const key = (x * 2 ** 17 + y) * 2 ** 17 + z;
    if (!firstAt.has(key)) firstAt.set(key, vertex);
    return firstAt.get(key) ?? vertex;
  });
  const sums = new Float32Array(positions.length);
  for (let first = 0; first < indices.length; first += 3) {
    a.fromArray(positions, 3 * indices[first]);
    b.fromArray(positions, 3 * indices[first + 1]).sub(a);
    b.cross(c.fromArray(positions, 3 * indices[first + 2]).sub(a));
    for (let corner = first; corner < first + 3; corner++) {
      const at = 3 * welded[indices[corner]];
      a.fromArray(sums, at).add(b).toArray(sums, at);
    }
  }
  const normals = new Float32Array(positions.length);
  welded.forEach((first, vertex) =>
    a
      .fromArray(sums, 3 * first)
      .normalize()
      .toArray(normals, 3 * vertex),
  );
  return normals;
}
