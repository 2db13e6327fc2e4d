// How people and surroundings are shaded.
import { DataTexture, DoubleSide, type IUniform, ShaderMaterial, type Texture, Vector3, Vector4 } from "three";
import type { Face } from "../body/face";
import { MaterialRole } from "../generated/bodycast";
import { FACE_RANGE, GLINT_LEAN, GLINT_LIGHT, GLINT_RADIUS, MOUTH_LIGHT } from "../generated/constants/morph";
import fragmentShader from "./mesh.frag.glsl";
import vertexShader from "./mesh.vert.glsl";

/** Toward the sun. */
export const SUN = new Vector3(0.36, 0.8, 0.48);

const STRONGEST_TINT = 8;
const FACE_CONSTANTS = Object.fromEntries(
  Object.entries({ FACE_RANGE, GLINT_LEAN, GLINT_RADIUS, GLINT_LIGHT }).map(([name, value]) => [
    name,
    `float(${value})`,
  ]),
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
}

/** What all of one figure's materials share. */
export interface FigureUniforms {
  palette: Float32Array;
  face: Face;
  /** Only one's own figure has it. It hides the head while the eyes are in it. */
  isOwnView?: IUniform<number>;
}

export function propMaterial(look: MaterialParams, vertexColors: boolean): ShaderMaterial {
  return Object.assign(meshMaterial(look, { CUT_OUT: look.alphaCutoff !== null }, {}), { vertexColors });
}

export function personMaterial(look: PersonLook, { palette, face, isOwnView }: FigureUniforms): ShaderMaterial {
  const isEyes = look.role === MaterialRole.Eyes;
  const defines = {
    PERSON: true,
    EYES: isEyes,
    // Eyes are small, and one shader for them all is one less to compile.
    CUT_OUT: look.alphaCutoff !== null || isOwnView !== undefined || isEyes,
    ...FACE_CONSTANTS,
  };
  return meshMaterial(look.role === MaterialRole.Mouth ? shaded(look) : look, defines, {
    palette: { value: palette },
    face: { value: face },
    morphs: { value: look.morphs },
    isOwnView: isOwnView ?? { value: 0 },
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
