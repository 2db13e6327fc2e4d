// Rows of tiles that fill a screen. A tile grows where it is, so nobody changes places when the speaker does.
import { PORTRAIT_FRAME, TILE_GAP } from "../generated/constants/conversation";

export interface Size {
  width: number;
  height: number;
}

/** In CSS pixels, right and down from the top left. */
export interface Rect extends Size {
  x: number;
  y: number;
}

type Tiles = readonly { weight: number; readonly rect: Rect }[];

export function layOut(tiles: Tiles, area: Size): void {
  const columns = bestColumns(tiles.length, area);
  let totalHeight = 0;
  for (let first = 0; first < tiles.length; first += columns) totalHeight += heaviest(tiles, first, columns);
  let y = 0;
  for (let first = 0; first < tiles.length; first += columns) {
    const end = Math.min(first + columns, tiles.length);
    // Each tile is given a gap below it and to its right, and the last of those fall outside.
    const height = ((area.height + TILE_GAP) * heaviest(tiles, first, columns)) / totalHeight;
    let totalWidth = 0;
    for (let at = first; at < end; at++) totalWidth += tiles[at].weight;
    let x = 0;
    for (let at = first; at < end; at++) {
      const { weight, rect } = tiles[at];
      const width = ((area.width + TILE_GAP) * weight) / totalWidth;
      rect.x = x;
      rect.y = y;
      rect.width = Math.max(width - TILE_GAP, 1);
      rect.height = Math.max(height - TILE_GAP, 1);
      x += width;
    }
    y += height;
  }
}

function heaviest(tiles: Tiles, first: number, count: number): number {
  let most = 0;
  for (let at = first; at < Math.min(first + count, tiles.length); at++) most = Math.max(most, tiles[at].weight);
  return most;
}

/** Those that make faces largest. Of equals it takes the fewest, whose last row is the fullest. */
function bestColumns(count: number, area: Size): number {
  let best = 1;
  for (let columns = 2; columns <= count; columns++) {
    if (magnification(count, columns, area) > magnification(count, best, area)) best = columns;
  }
  return best;
}

function magnification(count: number, columns: number, { width, height }: Size): number {
  return Math.min(width / columns / PORTRAIT_FRAME[0], height / Math.ceil(count / columns) / PORTRAIT_FRAME[1]);
}
