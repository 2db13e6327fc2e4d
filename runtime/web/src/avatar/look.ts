// A material from the wire, with its numbers within their limits and its textures at hand.
import { MathUtils, type Texture, Vector3 } from "three";
import type { TextureMapT, ToonT, Vec3T } from "../generated/bodycast";
import { BRIGHTEST_EMISSION, FAINTEST_ALPHA, MAX_BLEND_ORDER, WIDEST_OUTLINE } from "../generated/constants/material";
import type { Surface } from "../protocol/geometry";
import type { Level } from "../protocol/manifest";
import type { PersonLook, Toon } from "../render/materials";
import type { SampledTextures } from "./sampled-textures";

export function lookOf(
  { material, shading }: Surface,
  textures: SampledTextures,
  tint: Level["tint"],
): Omit<PersonLook, "morphs"> {
  const { baseColor, texture, sampler, alphaCutoff, blend, emissive, emissiveMap, toon } = material;
  const mapOf = (map: TextureMapT | null): Texture | undefined =>
    map ? textures.get(map.texture, map.sampler) : undefined;
  const picture = texture === null ? undefined : textures.get(texture, sampler);
  const gains = tint && picture ? [tint.x, tint.y, tint.z] : [];
  return {
    color: baseColor.map((value, channel) => Math.min(value, 1) * (gains[channel] ?? 1)),
    picture,
    alphaCutoff: blend ? FAINTEST_ALPHA : alphaCutoff,
    isLit: !material.unlit,
    role: material.role,
    isSingleSided: material.singleSided,
    hasColors: shading.colors !== undefined,
    blend: blend
      ? { order: MathUtils.clamp(blend.order, -MAX_BLEND_ORDER, MAX_BLEND_ORDER), writesDepth: blend.writesDepth }
      : undefined,
    emissive: emissive ? { color: colorOf(emissive, BRIGHTEST_EMISSION), map: mapOf(emissiveMap) } : undefined,
    toon: toon ? toonOf(toon, mapOf(toon.shadeMap), shading.outlineWidths !== undefined) : undefined,
  };
}

function toonOf({ shadeColor, shift, toony, outline }: ToonT, shadeMap: Texture | undefined, isVaried: boolean): Toon {
  return {
    shadeColor: colorOf(shadeColor),
    shadeMap,
    shift: MathUtils.clamp(shift, -1, 1),
    toony: MathUtils.clamp(toony, 0, 1),
    outline: outline
      ? {
          width: MathUtils.clamp(outline.width, 0, WIDEST_OUTLINE),
          isVaried,
          color: colorOf(outline.color),
          lightingMix: MathUtils.clamp(outline.lightingMix, 0, 1),
        }
      : undefined,
  };
}

function colorOf(stored: Vec3T | null, brightest = 1): Vector3 {
  return new Vector3(stored?.x, stored?.y, stored?.z).clampScalar(0, brightest);
}
