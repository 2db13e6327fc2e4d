// New contents for some of a texture's tiles.
import { Patch as WirePatch } from "../generated/bodycast";
import { type Bytes, WireError } from "./bytes";
import { CheckedBuffer } from "./control";
import { requireWithin } from "./manifest";

/** Texels along a tile's side. */
export const TILE = 16;
export const MAX_PATCHES = 16;
const MAX_TILES = 1 << 17;

export interface Patch {
  /** An index into the level's textures. */
  texture: number;
  /** Ascending, counted row by row. */
  tiles: number[];
  /** A JPEG file that holds them, row by row. */
  picture: Bytes;
}

export function readPatch(bytes: Bytes): Patch {
  const stored = WirePatch.getRootAsPatch(new CheckedBuffer(bytes));
  const bits = stored.tilesArray();
  const picture = stored.pictureArray();
  if (!bits || !picture) throw new WireError("it is damaged at a patch of its texture");
  requireWithin(8 * bits.length, MAX_TILES, "tiles");
  const everyTile = Array.from({ length: 8 * bits.length }, (_, tile) => tile);
  const tiles = everyTile.filter((tile) => (bits[tile >> 3] >> (tile & 7)) & 1);
  return { texture: stored.texture(), tiles, picture: picture.slice() };
}
