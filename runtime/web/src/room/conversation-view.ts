// The conversation view: each of the others in a tile of their own.
import type { Scene } from "three";
import type { AnimatedFigure } from "../animation/animated-figure";
import type { Rigid } from "../body/math";
import type { Seconds } from "../clock";
import type { Rect } from "../conversation/layout";
import { Tiles } from "../conversation/tiles";
import { drawPortrait } from "../render/portraits";
import type { Screen } from "../render/screen";
import { byId } from "../ui/dom";
import { PlaceOnCanvas } from "../ui/place-on-canvas";
import { TileFrames } from "../ui/tile-frames";

export class ConversationView {
  readonly tiles = new Tiles<AnimatedFigure>();
  private readonly area: PlaceOnCanvas;
  private readonly frames = new TileFrames(byId("tiles"));
  private readonly lessMotion = matchMedia("(prefers-reduced-motion: reduce)");
  private readonly rect: Rect = { x: 0, y: 0, width: 1, height: 1 };

  constructor(
    private readonly screen: Screen,
    private readonly scene: Scene,
  ) {
    this.area = new PlaceOnCanvas(byId("tiles"), screen.canvas);
  }

  /** With no sitters it is put away. `viewer` is their head, which faces +Z. */
  arrange(elapsed: Seconds, sitters: readonly AnimatedFigure[], viewer: Rigid): void {
    this.tiles.isStill = this.lessMotion.matches;
    this.tiles.handleFrame(elapsed, sitters, viewer, this.area.rect);
    this.frames.show(this.tiles.tiles);
  }

  /** `everyone` are all the figures in the scene. */
  draw(everyone: readonly AnimatedFigure[]): void {
    this.screen.clear();
    for (const { sitter, camera, rect: within } of this.tiles.tiles) {
      const rect = Object.assign(this.rect, within);
      rect.x += this.area.rect.x;
      rect.y += this.area.rect.y;
      drawPortrait(this.screen, this.scene, { sitter, camera, rect, isSelfView: false }, everyone);
    }
  }
}
