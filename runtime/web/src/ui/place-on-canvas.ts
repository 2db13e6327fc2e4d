// Where an element lies over the canvas, so that style sheets decide where things are drawn.
import type { Rect } from "../conversation/layout";

export class PlaceOnCanvas {
  private measured: Rect | undefined;

  constructor(
    readonly element: HTMLElement,
    private readonly canvas: HTMLElement,
  ) {
    const observer = new ResizeObserver(() => this.forget());
    observer.observe(element);
    observer.observe(canvas);
  }

  /** Measuring makes the browser lay the page out, so it is not done for each frame. */
  get rect(): Rect {
    if (!this.measured) {
      const { x, y, width, height } = this.element.getBoundingClientRect();
      const origin = this.canvas.getBoundingClientRect();
      this.measured = { x: x - origin.x, y: y - origin.y, width: width || 1, height: height || 1 };
    }
    return this.measured;
  }

  /** For when it may have moved. */
  forget(): void {
    this.measured = undefined;
  }
}
