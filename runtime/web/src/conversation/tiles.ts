// Who has a tile, in what order, and how large.
import { MathUtils, Vector3 } from "three";
import { ActiveSpeaker } from "../animation/active-speaker";
import { ease, type Rigid, Y } from "../body/math";
import type { Seconds } from "../clock";
import {
  EDGE_BEARING,
  FAVOUR_PATIENCE,
  MAX_TILES,
  SPEAKER_WEIGHT,
  TILE_LAG,
} from "../generated/constants/conversation";
import { REFERENCE_DISTANCE } from "../generated/constants/voice";
import { layOut, type Rect, type Size } from "./layout";
import { PortraitCamera, type Sitter } from "./portrait";

export class Tile<Who extends Sitter> {
  readonly camera: PortraitCamera;
  readonly rect: Rect = { x: 0, y: 0, width: 1, height: 1 };
  /** Where they are heard from, in the space of the listener's head. */
  readonly voice = new Vector3();
  weight = 1;
  /** What that follows. */
  leadingWeight = 1;
  lastFavoured: Seconds = -Infinity;

  constructor(readonly sitter: Who) {
    this.camera = new PortraitCamera(sitter);
  }
}

export class Tiles<Who extends Sitter> {
  readonly tiles: Tile<Who>[] = [];
  /** No tile grows, for those who have asked for less motion. */
  isStill = false;
  private readonly speaker = new ActiveSpeaker<Who>(FAVOUR_PATIENCE, Infinity);
  private readonly speakers: Who[] = [];
  private time: Seconds = 0;

  tileOf(sitter: Who): Tile<Who> | undefined {
    for (const tile of this.tiles) if (tile.sitter === sitter) return tile;
    return undefined;
  }

  /** `viewer` is their head, which faces +Z. */
  handleFrame(elapsed: Seconds, sitters: readonly Who[], viewer: Rigid, area: Size): void {
    this.time += elapsed;
    this.speakers.length = 0;
    for (const sitter of sitters) if (sitter.isSpeaking) this.speakers.push(sitter);
    this.speaker.handleSpeakers(this.time, this.speakers);
    // As they stand, so that a glance at a neighbour goes toward that neighbour's tile.
    if (this.seat(sitters)) this.tiles.sort((a, b) => bearingOf(b.sitter, viewer) - bearingOf(a.sitter, viewer));
    for (const tile of this.tiles) {
      tile.camera.follow(elapsed);
      const isFavoured = this.speaker.current === tile.sitter;
      if (isFavoured) tile.lastFavoured = this.time;
      const goal = isFavoured && !this.isStill ? SPEAKER_WEIGHT : 1;
      tile.leadingWeight += (goal - tile.leadingWeight) * ease(elapsed, TILE_LAG);
      tile.weight += (tile.leadingWeight - tile.weight) * ease(elapsed, TILE_LAG);
    }
    layOut(this.tiles, area);
    for (const { rect, voice } of this.tiles) {
      const leftward = 1 - (2 * rect.x + rect.width) / area.width;
      voice.set(0, 0, REFERENCE_DISTANCE).applyAxisAngle(Y, leftward * MathUtils.degToRad(EDGE_BEARING));
    }
  }

  /** Returns whether a tile was added. A speaker who has none takes over that of whoever spoke longest ago. */
  private seat(sitters: readonly Who[]): boolean {
    const { tiles } = this;
    for (let at = tiles.length - 1; at >= 0; at--) if (!sitters.includes(tiles[at].sitter)) tiles.splice(at, 1);
    const before = tiles.length;
    for (const sitter of sitters) {
      if (this.tileOf(sitter)) continue;
      if (tiles.length < MAX_TILES) {
        tiles.push(new Tile(sitter));
      } else if (this.speaker.current === sitter) {
        const stalest = tiles.reduce((found, tile) => (tile.lastFavoured < found.lastFavoured ? tile : found));
        tiles[tiles.indexOf(stalest)] = new Tile(sitter);
      }
    }
    return tiles.length > before;
  }
}

/** Radians to the viewer's left. */
function bearingOf(sitter: Sitter, viewer: Rigid): number {
  const { x, z } = viewer.inverse().apply(sitter.eyes.position.clone());
  return Math.atan2(x, z);
}
