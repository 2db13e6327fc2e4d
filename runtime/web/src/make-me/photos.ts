// Pictures as they are sent: JPEGs no larger than the scanner can use, which tell nothing of where they were taken.
import { element } from "../ui/dom";
import { focalLengthOf, withFocalLength } from "./exif";

export const MOST_PHOTOS = 60;
/** Fewer than this are close-ups, and the body is then made up. */
export const LEAST_FOR_A_TURN = 4;
const LONGEST_SIDE = 1920;
/** They are tried in order, until a picture takes no more than its share of the server's 32 MB. */
const QUALITIES = [0.93, 0.85, 0.7, 0.5];
const MOST_BYTES = 540_000;
/** Enough for the server to tell what kind of file it is. */
const HEAD_BYTES = 64;

/** Upright, and never mirrored. */
export function drawn(picture: HTMLVideoElement | ImageBitmap, canvas = element("canvas", "")): HTMLCanvasElement {
  const [width, height] =
    "videoWidth" in picture ? [picture.videoWidth, picture.videoHeight] : [picture.width, picture.height];
  const scale = Math.min(1, LONGEST_SIDE / Math.max(width, height));
  canvas.width = Math.round(scale * width);
  canvas.height = Math.round(scale * height);
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("this browser has no memory left for pictures");
  context.imageSmoothingQuality = "high";
  context.drawImage(picture, 0, 0, canvas.width, canvas.height);
  return canvas;
}

/** It empties the canvas, whose memory Safari would be slow to free. */
export async function photoOf(canvas: HTMLCanvasElement, name: string): Promise<File> {
  let jpeg: Blob | null = null;
  for (const quality of QUALITIES) {
    jpeg = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve, "image/jpeg", quality));
    if (jpeg && jpeg.size <= MOST_BYTES) break;
  }
  canvas.width = 0;
  if (!jpeg) throw new Error("this browser could not save the picture");
  return new File([jpeg], name, { type: jpeg.type });
}

/** Of a file that the browser cannot read, only the start is kept, so that the server can say what is wrong with it. */
export async function shrink(file: File): Promise<File> {
  const picture = await createImageBitmap(file).catch(() => undefined);
  if (!picture) return new File([await file.slice(0, HEAD_BYTES).arrayBuffer()], file.name);
  const canvas = drawn(picture);
  picture.close();
  const photo = await photoOf(canvas, file.name);
  const focalLength = await focalLengthOf(file);
  return focalLength ? new File([withFocalLength(photo, focalLength)], file.name, { type: photo.type }) : photo;
}

/** As the scanner orders them: 2 before 10. */
export function byName(a: File, b: File): number {
  return a.name.localeCompare(b.name, "en", { numeric: true });
}
