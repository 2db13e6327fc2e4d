// A level's textures, decoded and with their patches painted on.
import { type Bytes, WireError } from "../protocol/bytes";
import { MAX_SURFACES } from "../protocol/geometry";
import { type Level, requireWithin } from "../protocol/manifest";
import { MAX_PATCHES, type Patch, readPatch, TILE } from "../protocol/patch";

const MAX_TEXELS = 32 << 20;
const AS_STORED = { premultiplyAlpha: "none", colorSpaceConversion: "none" } as const;

export async function decodeTextures(level: Level, parts: readonly Bytes[]): Promise<ImageBitmap[]> {
  requireWithin(level.textures.length, MAX_SURFACES, "textures");
  requireWithin(level.patches.length, MAX_PATCHES, "patches");
  const images = await Promise.all(level.textures.map((part) => decode(parts[part])));
  const texels = images.reduce((sum, { width, height }) => sum + width * height, 0);
  requireWithin(texels, MAX_TEXELS, "texels");
  const patches = level.patches.map((part) => readPatch(parts[part]));
  const patchesOf = (index: number): Patch[] => patches.filter(({ texture }) => texture === index);
  return Promise.all(images.map((picture, index) => patched(picture, patchesOf(index))));
}

function decode(file: Bytes): Promise<ImageBitmap> {
  return createImageBitmap(new Blob([file]), AS_STORED);
}

async function patched(texture: ImageBitmap, patches: readonly Patch[]): Promise<ImageBitmap> {
  if (patches.length === 0) return texture;
  const canvas = new OffscreenCanvas(texture.width, texture.height);
  // On the processor, where thousands of small copies are quick.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new WireError("this browser cannot paint its patches");
  context.drawImage(texture, 0, 0);
  texture.close();
  for (const { tiles, picture } of patches) {
    const packed = await decode(picture);
    for (const [slot, tile] of tiles.entries()) {
      const from = cornerOf(slot, packed.width);
      const to = cornerOf(tile, canvas.width);
      context.drawImage(packed, from.x, from.y, TILE, TILE, to.x, to.y, TILE, TILE);
    }
    packed.close();
  }
  return canvas.transferToImageBitmap();
}

function cornerOf(tile: number, width: number): { x: number; y: number } {
  const columns = Math.ceil(width / TILE);
  return { x: (tile % columns) * TILE, y: Math.floor(tile / columns) * TILE };
}
