// The frame and the name of each tile, over the canvas. A name is text of one size, below the face.
import type { AnimatedFigure } from "../animation/animated-figure";
import type { Rect } from "../conversation/layout";
import type { Tile } from "../conversation/tiles";
import { element } from "./dom";

class TileFrame {
  private readonly name = element("bdi", "name");
  private readonly mark = element("span", "bad-link", "Poor connection");
  readonly element = element("div", "tile", this.name, this.mark);
  private readonly rect: Rect = { x: 0, y: 0, width: 0, height: 0 };

  /** What has not changed is left alone, or the browser would lay the page out for every frame. */
  show({ sitter, rect }: Tile<AnimatedFigure>): void {
    if (this.name.textContent !== sitter.name) this.name.textContent = sitter.name;
    this.element.classList.toggle("speaking", sitter.isSpeaking);
    if (this.mark.hidden === sitter.hasBadLink) this.mark.hidden = !sitter.hasBadLink;
    this.set("x", "left", rect);
    this.set("y", "top", rect);
    this.set("width", "width", rect);
    this.set("height", "height", rect);
  }

  private set(field: keyof Rect, property: string, rect: Rect): void {
    const pixels = Math.round(rect[field]);
    if (this.rect[field] === pixels) return;
    this.rect[field] = pixels;
    this.element.style.setProperty(property, `${pixels}px`);
  }
}

export class TileFrames {
  private readonly frames: TileFrame[] = [];

  constructor(private readonly parent: HTMLElement) {}

  show(tiles: readonly Tile<AnimatedFigure>[]): void {
    while (this.frames.length > tiles.length) this.frames.pop()?.element.remove();
    for (let at = 0; at < tiles.length; at++) {
      if (at === this.frames.length) {
        this.frames.push(new TileFrame());
        this.parent.append(this.frames[at].element);
      }
      this.frames[at].show(tiles[at]);
    }
  }
}
