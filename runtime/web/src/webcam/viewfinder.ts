// The square of a camera's picture that a model is shown, and the patches that the model asks for in it. They are cut
// from the picture itself, so they lose no detail, and may reach outside the square.
import { cutYuv, readYuv, type YuvImage } from "./yuv";

export type Picture = ImageBitmap | VideoFrame;

export function sizeOf(picture: Picture): { width: number; height: number } {
  return "width" in picture ? picture : { width: picture.displayWidth, height: picture.displayHeight };
}

/** In the picture's pixels. */
export interface Square {
  /** Of its middle. */
  x: number;
  y: number;
  side: number;
}

/** A head's square, in lengths from ear to ear. The face detector wants a face to fill a fifth of its view or more. */
export const HEAD_MARGIN = 3.5;

export function wholeOf(picture: Picture): Square {
  const { width, height } = sizeOf(picture);
  return { x: width / 2, y: height / 2, side: Math.max(width, height) };
}

export class Viewfinder {
  square: Square = { x: 0, y: 0, side: 1 };
  /** Of the latest patch, in pixels. */
  patchFromPicture = new DOMMatrix();
  private readonly context: OffscreenCanvasRenderingContext2D;
  private picture: Picture | undefined;
  private size = { width: 1, height: 1 };
  private yuv: YuvImage | undefined;
  private patch: ImageData | undefined;

  constructor() {
    // This hint keeps the canvas off the GPU.
    const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
    if (!context) throw new Error("this browser has no 2D canvas in a worker");
    this.context = context;
  }

  /** It must stay open while patches are cut. */
  async load(picture: Picture): Promise<void> {
    const { width, height } = sizeOf(picture);
    this.picture = picture;
    this.size = { width, height };
    this.yuv = "format" in picture ? await readYuv(picture, this.yuv?.bytes) : undefined;
  }

  /** The same, but closes it at once if it was copied. A camera has few buffers, and the face misses pictures without. */
  async take(picture: Picture): Promise<void> {
    await this.load(picture);
    if (this.yuv) picture.close();
  }

  /** `squareFromPatch` is between unit squares. Outside the picture, a patch is black. */
  cut(squareFromPatch: DOMMatrix, width: number, height: number): ImageData {
    const { picture, size, yuv } = this;
    const { x, y, side } = this.square;
    const pictureFromSquare = new DOMMatrix([side, 0, 0, side, x - side / 2, y - side / 2]);
    const pictureFromPatch = pictureFromSquare.multiplySelf(squareFromPatch).scaleSelf(1 / width, 1 / height);
    this.patchFromPicture = pictureFromPatch.inverse();
    if (!picture || !yuv) return this.draw(width, height);
    if (this.patch?.width !== width || this.patch.height !== height) this.patch = new ImageData(width, height);
    // A browser may leave a frame at the camera's size, and only say how large to show it.
    const yuvFromPicture = new DOMMatrix().scaleSelf(yuv.width / size.width, yuv.height / size.height);
    cutYuv(yuv, yuvFromPicture.multiplySelf(pictureFromPatch), this.patch);
    return this.patch;
  }

  private draw(width: number, height: number): ImageData {
    const { context } = this;
    const { canvas } = context;
    if (canvas.width < width || canvas.height < height) Object.assign(canvas, { width, height });
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.setTransform(this.patchFromPicture);
    if (this.picture) context.drawImage(this.picture, 0, 0);
    return context.getImageData(0, 0, width, height);
  }
}
