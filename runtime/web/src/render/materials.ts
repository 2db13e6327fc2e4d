// How people and surroundings are shaded.
import { DataTexture, DoubleSide, type IUniform, ShaderMaterial, type Texture, Vector3, Vector4 } from "three";
import fragmentShader from "./mesh.frag.glsl";
import vertexShader from "./mesh.vert.glsl";

/** Toward the sun. */
export const SUN = new Vector3(0.36, 0.8, 0.48);

const STRONGEST_TINT = 8;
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

export function propMaterial(look: MaterialParams, vertexColors: boolean): ShaderMaterial {
  return Object.assign(meshMaterial(look, { CUT_OUT: look.alphaCutoff !== null }, {}), { vertexColors });
}

/** Only one's own figure has `isOwnView`, which hides its head while the eyes are in it. */
export function personMaterial(
  look: MaterialParams,
  palette: Float32Array,
  isOwnView?: IUniform<number>,
): ShaderMaterial {
  const defines = { PERSON: true, CUT_OUT: look.alphaCutoff !== null || isOwnView !== undefined };
  return meshMaterial(look, defines, { palette: { value: palette }, isOwnView: isOwnView ?? { value: 0 } });
}

function meshMaterial(
  look: MaterialParams,
  defines: Record<string, boolean>,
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
