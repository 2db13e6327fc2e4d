// What is done with the pixels of the patch that the face model sees.

/** A face's mean brightness, from 0 to 1, up to which it is lifted. */
const WANTED_BRIGHTNESS = 0.55;
/** Beyond this, there is only the sensor's noise to lift. */
const LEAST_GAMMA = 0.3;
/** Points along an eye, which leave out its corners. */
const EYE_SAMPLES = 12;
const EYE_MARGIN = 0.15;

/** As `ImageData` has them. */
export interface Pixels {
  data: Uint8ClampedArray;
  width: number;
  height: number;
}

interface Point {
  x: number;
  y: number;
}

const curve = new Uint8ClampedArray(256);

function brightness({ data, width }: Pixels, x: number, y: number): number {
  const at = 4 * (y * width + x);
  return (0.3 * data[at] + 0.59 * data[at + 1] + 0.11 * data[at + 2]) / 255;
}

/** Brightens a patch by its middle. The model misses much of a blink on dark skin, or against a window. */
export function expose(patch: Pixels): void {
  const { data, width, height } = patch;
  let sum = 0;
  let count = 0;
  for (let y = Math.round(height / 3); y < (2 * height) / 3; y += 2) {
    for (let x = Math.round(width / 3); x < (2 * width) / 3; x += 2) {
      sum += brightness(patch, x, y);
      count++;
    }
  }
  if (sum / count >= WANTED_BRIGHTNESS) return;
  const gamma = Math.max(LEAST_GAMMA, Math.log(WANTED_BRIGHTNESS) / Math.log(sum / count));
  for (let level = 0; level < curve.length; level++) curve[level] = 255 * (level / 255) ** gamma;
  for (let at = 0; at < data.length; at++) data[at] = curve[data[at]];
}

function brightnessBetweenPixels(patch: Pixels, x: number, y: number): number {
  const left = Math.max(0, Math.min(Math.floor(x - 0.5), patch.width - 2));
  const top = Math.max(0, Math.min(Math.floor(y - 0.5), patch.height - 2));
  const across = Math.max(0, Math.min(x - 0.5 - left, 1));
  const down = Math.max(0, Math.min(y - 0.5 - top, 1));
  const upper = (1 - across) * brightness(patch, left, top) + across * brightness(patch, left + 1, top);
  const lower = (1 - across) * brightness(patch, left, top + 1) + across * brightness(patch, left + 1, top + 1);
  return (1 - down) * upper + down * lower;
}

/**
 * The standard deviation of the brightness along the curve from corner to corner through an eye's middle. An open eye
 * has its white and its iris there, and a shut one only a lid.
 */
export function eyeContrast(patch: Pixels, from: Point, middle: Point, to: Point): number {
  let sum = 0;
  let squares = 0;
  for (let sample = 0; sample < EYE_SAMPLES; sample++) {
    const along = EYE_MARGIN + ((1 - 2 * EYE_MARGIN) * sample) / (EYE_SAMPLES - 1);
    const bulge = 4 * along * (1 - along);
    const x = from.x + along * (to.x - from.x) + bulge * (middle.x - (from.x + to.x) / 2);
    const y = from.y + along * (to.y - from.y) + bulge * (middle.y - (from.y + to.y) / 2);
    const value = brightnessBetweenPixels(patch, x, y);
    sum += value;
    squares += value * value;
  }
  return Math.sqrt(Math.max(0, squares / EYE_SAMPLES - (sum / EYE_SAMPLES) ** 2));
}
