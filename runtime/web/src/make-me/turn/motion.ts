// Whether anything in the camera's picture is moving.
import { element } from "../../ui/dom";

/** The picture is shrunk to this many pixels each way, and then averaged in blocks, which hides a dim camera's noise. */
const SIDE = 192;
const BLOCK = 3;
const CELLS = SIDE / BLOCK;
/** Of 255. */
const VISIBLE_CHANGE = 14;
/** Someone who stands 2.5 m away covers about 400 cells, and sways less than this. */
const MOVING_CELLS = 10;

export class MotionSensor {
  private readonly context = Object.assign(element("canvas", ""), { width: SIDE, height: SIDE }).getContext("2d", {
    willReadFrequently: true,
  });
  private last: Float32Array | undefined;

  /** Since the last call. */
  hasMoved(video: HTMLVideoElement): boolean {
    const { context, last } = this;
    if (!context) return false;
    context.drawImage(video, 0, 0, SIDE, SIDE);
    const { data } = context.getImageData(0, 0, SIDE, SIDE);
    const cells = new Float32Array(CELLS * CELLS);
    for (let y = 0; y < SIDE; y++) {
      for (let x = 0; x < SIDE; x++) {
        const green = data[4 * (SIDE * y + x) + 1];
        cells[CELLS * Math.floor(y / BLOCK) + Math.floor(x / BLOCK)] += green / BLOCK ** 2;
      }
    }
    this.last = cells;
    if (!last) return false;
    return cells.filter((cell, at) => Math.abs(cell - last[at]) > VISIBLE_CHANGE).length >= MOVING_CELLS;
  }
}
