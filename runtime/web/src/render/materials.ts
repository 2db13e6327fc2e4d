// How people and surroundings are shaded.
import {
  BackSide,
  DataTexture,
  DoubleSide,
  FrontSide,
  type IUniform,
  ShaderMaterial,
  type Side,
  type Texture,
  Vector3,
  Vector4,
} from "three";
import type { Face } from "../body/face";
import { MaterialRole } from "../generated/bodycast";
import { SOLID_ALPHA, TOON_AMBIENT } from "../generated/constants/material";
import { FACE_RANGE, GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS, MOUTH_LIGHT } from "../generated/constants/morph";
import { LARGEST_BULGE, TRUNK_BULGE, TRUNK_WEIGHT } from "../generated/constants/skinning";
import fragmentShader from "./mesh.frag.glsl";
import vertexShader from "./mesh.vert.glsl";

/** Toward the sun. */
export const SUN = new Vector3(0.36, 0.8, 0.48);

const STRONGEST_TINT = 8;
const PERSON_CONSTANTS = Object.fromEntries(
  Object.entries({
    FACE_RANGE,
    GLINT_LEAN,
    GLINT_RADIUS,
    GLINT_LIGHT,
    TOON_AMBIENT,
    LARGEST_BULGE,
    TRUNK_BULGE,
    TRUNK_WEIGHT,
  }).map(([name, value]) => [name, `float(${value})`]),
);
const WHITE = new DataTexture(Uint8Array.of(255, 255, 255, 255), 1, 1);
WHITE.needsUpdate = true;

export interface MaterialParams {
  /** Linear RGBA, multiplied with the picture. */
  color: readonly number[];
  picture: Texture | undefined;
  /** Texels less opaque than this are not drawn. */
  alphaCutoff: number | null;
  isLit: boolean;
}

export interface PersonLook extends MaterialParams {
  role: MaterialRole;
  /** A morph table's entries. */
  morphs: Texture;
  isSingleSided?: boolean;
  /** Whether its vertices have colours. */
  hasColors?: boolean;
  hasSprings?: boolean;
  blend?: Blend;
  emissive?: { color: Vector3; map: Texture | undefined };
  toon?: Toon;
}

export interface Blend {
  order: number;
  writesDepth: boolean;
}

export interface Toon {
  shadeColor: Vector3;
  shadeMap: Texture | undefined;
  shift: number;
  toony: number;
  /** It `isVaried` if each vertex has its own share of the width. */
  outline: { width: number; isVaried: boolean; color: Vector3; lightingMix: number } | undefined;
}

/** One drawing of a surface. A blended material's core is its opaque texels. */
interface Pass {
  draws: "core" | "whole" | "outline";
  side: Side;
}

/** What all of one figure's materials share. */
export interface FigureUniforms {
  palette: Float32Array;
  face: Face;
  springs?: Texture;
  /** Only one's own figure has it. It hides the head while the eyes are in it. */
  isOwnView?: IUniform<number>;
}

export function propMaterial(look: MaterialParams, vertexColors: boolean): ShaderMaterial {
  return Object.assign(meshMaterial(look, { CUT_OUT: look.alphaCutoff !== null }, {}), { vertexColors });
}

/** One for each time that the surface is drawn, in order. */
export function personMaterials(look: PersonLook, figure: FigureUniforms): ShaderMaterial[] {
  return passesOf(look).map((pass) => personMaterial(look, figure, pass));
}

/** As the native viewer's `variants_of`, which gives the reasons. */
function passesOf({ isSingleSided, blend, toon, color }: PersonLook): Pass[] {
  const side = isSingleSided ? FrontSide : DoubleSide;
  const passes: Pass[] = [];
  if (blend && !toon && color[3] >= SOLID_ALPHA) passes.push({ draws: "core", side });
  if (blend && !isSingleSided) passes.push({ draws: "whole", side: BackSide }, { draws: "whole", side: FrontSide });
  else passes.push({ draws: "whole", side });
  if (toon?.outline) passes.push({ draws: "outline", side: BackSide });
  return passes;
}

function personMaterial(
  look: PersonLook,
  { palette, face, springs, isOwnView }: FigureUniforms,
  pass: Pass,
): ShaderMaterial {
  const { emissive, toon } = look;
  const outline = pass.draws === "outline" ? toon?.outline : undefined;
  const blend = pass.draws === "core" ? undefined : look.blend;
  const isEyes = look.role === MaterialRole.Eyes && !outline;
  const defines = {
    PERSON: true,
    EYES: isEyes,
    // Eyes are small, and one shader for them all is one less to compile.
    CUT_OUT: look.alphaCutoff !== null || isOwnView !== undefined || isEyes,
    COLORED: look.hasColors === true,
    SPRINGS: look.hasSprings === true,
    BLENDED: blend !== undefined,
    EMISSIVE: emissive !== undefined,
    TOON: toon !== undefined,
    OUTLINE: outline !== undefined,
    VARIED_OUTLINE: outline?.isVaried === true,
    ...PERSON_CONSTANTS,
  };
  const material = meshMaterial(look.role === MaterialRole.Mouth ? shaded(look) : look, defines, {
    palette: { value: palette },
    face: { value: face },
    morphs: { value: look.morphs },
    ...(look.hasSprings && { springs: { value: springs } }),
    isOwnView: isOwnView ?? { value: 0 },
    ...(pass.draws === "core" && { alphaCutoff: { value: SOLID_ALPHA } }),
    ...(emissive && { emissive: { value: emissive.color }, emissiveMap: { value: emissive.map ?? WHITE } }),
    ...(toon && {
      shadeColor: { value: toon.shadeColor },
      shadeMap: { value: toon.shadeMap ?? WHITE },
      shadeShift: { value: toon.shift },
      toony: { value: toon.toony },
    }),
    ...(outline && {
      outlineWidth: { value: outline.width },
      outlineColor: { value: outline.color },
      outlineLightingMix: { value: outline.lightingMix },
    }),
  });
  return Object.assign(material, {
    side: pass.side,
    transparent: blend !== undefined,
    depthWrite: blend?.writesDepth ?? true,
  });
}

/** No sun reaches it. */
function shaded(look: MaterialParams): MaterialParams {
  const light = look.isLit ? MOUTH_LIGHT : 1;
  return { ...look, color: look.color.map((value, channel) => (channel < 3 ? value * light : value)), isLit: false };
}

function meshMaterial(
  look: MaterialParams,
  defines: Record<string, boolean | string>,
  more: Record<string, IUniform>,
): ShaderMaterial {
  const uniforms = {
    sun: { value: SUN },
    tint: { value: new Vector4(...look.color).clampScalar(0, STRONGEST_TINT) },
    picture: { value: look.picture ?? WHITE },
    alphaCutoff: { value: look.alphaCutoff ?? 0 },
    isLit: { value: look.isLit ? 1 : 0 },
    ...more,
  };
  return new ShaderMaterial({ vertexShader, fragmentShader, defines, uniforms, side: DoubleSide });
}
