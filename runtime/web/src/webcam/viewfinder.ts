// The square of a camera's picture that a model is shown, and the patches that the model asks for in it. They are cut
// from the picture itself, so they lose no detail, and may reach outside the square.

/** In the picture's pixels. */
export interface Square {
  /** Of its middle. */
  x: number;
  y: number;
  side: number;
}

/** A head's square, in lengths from ear to ear. The face detector wants a face to fill a fifth of its view or more. */
export const HEAD_MARGIN = 3.5;

export function wholeOf({ width, height }: { width: number; height: number }): Square {
  return { x: width / 2, y: height / 2, side: Math.max(width, height) };
}

export class Viewfinder {
  picture: ImageBitmap | undefined;
  square: Square = { x: 0, y: 0, side: 1 };
  /** Of the latest patch, in pixels. */
  patchFromPicture = new DOMMatrix();
  private readonly context: OffscreenCanvasRenderingContext2D;

  constructor() {
    // This hint keeps the canvas off the GPU.
    const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    if (!context) throw new Error("this browser has no 2D canvas in a worker");
    this.context = context;
  }

  /** `squareFromPatch` is between unit squares. Outside the picture, a patch is black. */
  cut(squareFromPatch: DOMMatrix, width: number, height: number): ImageData {
    const { context } = this;
    const { x, y, side } = this.square;
    const pictureFromSquare = new DOMMatrix([side, 0, 0, side, x - side / 2, y - side / 2]);
    this.patchFromPicture = pictureFromSquare
      .multiplySelf(squareFromPatch)
      .scaleSelf(1 / width, 1 / height)
      .invertSelf();
    if (context.canvas.width < width || context.canvas.height < height)
      Object.assign(context.canvas, { width, height });
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.setTransform(this.patchFromPicture);
    if (this.picture) context.drawImage(this.picture, 0, 0);
    return context.getImageData(0, 0, width, height);
  }
}
