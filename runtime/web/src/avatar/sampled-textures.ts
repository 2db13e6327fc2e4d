// A level's pictures, as a texture for each sampler that reads them.
import {
  ClampToEdgeWrapping,
  LinearFilter,
  LinearMipmapLinearFilter,
  MirroredRepeatWrapping,
  NearestFilter,
  NearestMipmapLinearFilter,
  RepeatWrapping,
  SRGBColorSpace,
  Texture,
} from "three";
import { Filter, SamplerT, Wrap } from "../generated/bodycast";
import { WireError } from "../protocol/bytes";

const USUAL = new SamplerT(Wrap.Repeat, Wrap.Repeat, Filter.Linear, Filter.Linear, true);
const WRAPPINGS = [RepeatWrapping, ClampToEdgeWrapping, MirroredRepeatWrapping];

export class SampledTextures {
  private readonly textures = new Map<string, Texture>();

  constructor(private readonly pictures: readonly ImageBitmap[]) {}

  get(index: number, sampler: SamplerT | null): Texture {
    const picture = this.pictures.at(index);
    if (!picture) throw new WireError("it is damaged at a material");
    const key = JSON.stringify([index, sampler ?? USUAL]);
    const texture = this.textures.get(key) ?? textureOf(picture, sampler ?? USUAL);
    this.textures.set(key, texture);
    return texture;
  }

  dispose(): void {
    for (const texture of this.textures.values()) texture.dispose();
    for (const picture of this.pictures) picture.close();
  }
}

function textureOf(picture: ImageBitmap, { wrapU, wrapV, magnify, minify, hasMipmaps }: SamplerT): Texture {
  const texture = new Texture(picture);
  texture.colorSpace = SRGBColorSpace;
  texture.wrapS = WRAPPINGS.at(wrapU) ?? RepeatWrapping;
  texture.wrapT = WRAPPINGS.at(wrapV) ?? RepeatWrapping;
  texture.magFilter = magnify === Filter.Nearest ? NearestFilter : LinearFilter;
  if (minify === Filter.Nearest) texture.minFilter = hasMipmaps ? NearestMipmapLinearFilter : NearestFilter;
  else texture.minFilter = hasMipmaps ? LinearMipmapLinearFilter : LinearFilter;
  texture.generateMipmaps = hasMipmaps;
  texture.flipY = false;
  texture.needsUpdate = true;
  return texture;
}
