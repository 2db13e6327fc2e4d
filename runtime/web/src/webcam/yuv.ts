// Patches of a camera's frame, cut straight from its planes. For any other way to RGB, Chromium waits for the GPU.
import type { Pixels } from "./face/patch";

/** Where one component's samples lie among a frame's bytes. */
export interface Plane {
  offset: number;
  /** Bytes from one row to the next, and from one sample to the next. */
  stride: number;
  step: number;
}

/** With one U and one V for each two by two pixels. */
export interface YuvImage {
  bytes: Uint8Array;
  width: number;
  height: number;
  planes: [y: Plane, u: Plane, v: Plane];
  isFullRange: boolean;
}

/** An affine map, as `DOMMatrix` names its terms. */
export type Affine = Record<"a" | "b" | "c" | "d" | "e" | "f", number>;

/** Returns nothing for a frame of another kind, or one that is to be turned. `bytes` is used again if it fits. */
export async function readYuv(frame: VideoFrame, bytes: Uint8Array | undefined): Promise<YuvImage | undefined> {
  const { format, visibleRect, rotation, flip } = frame as VideoFrame & { rotation?: number; flip?: boolean };
  if ((format !== "I420" && format !== "NV12") || !visibleRect || rotation || flip) return undefined;
  if (bytes?.length !== frame.allocationSize()) bytes = new Uint8Array(frame.allocationSize());
  const [y, u, v] = await frame.copyTo(bytes);
  const step = format === "NV12" ? 2 : 1;
  return {
    bytes,
    width: visibleRect.width,
    height: visibleRect.height,
    planes: [
      { ...y, step: 1 },
      { ...u, step },
      format === "NV12" ? { offset: u.offset + 1, stride: u.stride, step } : { ...v, step },
    ],
    isFullRange: frame.colorSpace.fullRange === true,
  };
}

/** By BT.601; BT.709 differs by less than faces do. Brightness is interpolated, and outside the image all is black. */
export function cutYuv(image: YuvImage, imageFromPatch: Affine, patch: Pixels): void {
  const { bytes, width, height, isFullRange } = image;
  const [luma, blue, red] = image.planes;
  const { a, b, c, d, e, f } = imageFromPatch;
  const { data } = patch;
  const black = isFullRange ? 0 : 16;
  const lumaGain = isFullRange ? 1 : 255 / 219;
  const chromaGain = isFullRange ? 1 : 255 / 224;
  data.fill(0);
  for (let row = 0; row < patch.height; row++) {
    for (let column = 0; column < patch.width; column++) {
      // Between the middles of pixels.
      const x = a * (column + 0.5) + c * (row + 0.5) + e - 0.5;
      const y = b * (column + 0.5) + d * (row + 0.5) + f - 0.5;
      if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) continue;
      const left = x | 0;
      const top = y | 0;
      const above = luma.offset + top * luma.stride + left;
      const below = above + luma.stride;
      const upper = bytes[above] + (x - left) * (bytes[above + 1] - bytes[above]);
      const lower = bytes[below] + (x - left) * (bytes[below + 1] - bytes[below]);
      const level = lumaGain * (upper + (y - top) * (lower - upper) - black);
      const across = (x + 0.5) >> 1;
      const down = (y + 0.5) >> 1;
      const u = chromaGain * (bytes[blue.offset + down * blue.stride + across * blue.step] - 128);
      const v = chromaGain * (bytes[red.offset + down * red.stride + across * red.step] - 128);
      const at = 4 * (row * patch.width + column);
      data[at] = level + 1.402 * v;
      data[at + 1] = level - 0.344 * u - 0.714 * v;
      data[at + 2] = level + 1.772 * u;
      data[at + 3] = 255;
    }
  }
}
