// A video for Chromium's fake camera, of a painted face that is just real enough for the tracker.
import { writeFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { FAKE_CAMERA } from "./browser";

/** Runs in the page, and returns a JPEG in base64. The person's left is the picture's right. */
function paintFace(isActing: boolean): string {
  const canvas = Object.assign(document.createElement("canvas"), { width: 480, height: 360 });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const blot = (colour: string, x: number, y: number, across: number, up: number, blur = 0.7): void => {
    Object.assign(context, { fillStyle: colour, filter: `blur(${blur}px)` });
    context.beginPath();
    context.ellipse(x, y, across, up, 0, 0, 2 * Math.PI);
    context.fill();
  };
  const drop = isActing ? 20 : 0;
  context.translate(240, 160);
  blot("#8fa3b0", 0, 0, 400, 400);
  context.rotate(isActing ? 0.3 : 0);
  blot("#96654a", 0, 130, 45, 90);
  blot("#241812", 0, -25, 84, 95);
  blot("#b9825f", 0, 18 + drop / 2, 74, 102 + drop / 2);
  blot("#cf9a76", 0, 24, 7, 22, 4);
  blot("#8a5a40", 0, 46, 18, 6, 3);
  for (const sign of [1, -1]) {
    const x = 32 * sign;
    blot("#96654a", x, -2, 22, 13, 5);
    blot("#2c1c14", x + 2 * sign, -22, 21, 4, 1.5);
    blot("#3d2418", 9 * sign, 45, 4, 2.5, 1);
    if (isActing && sign === 1) {
      blot("#2c1c14", x, 4, 15, 1.3);
      continue;
    }
    blot("#2c1c14", x, -1, 16, 7);
    blot("#eee8e0", x, 0, 14, 5.5);
    blot("#33200f", x, -0.5, 6, 6);
  }
  blot("#9a4a45", 0, 72 + drop / 2, 27, 9 + drop / 2, 1);
  blot("#2a0c0c", 0, 71 + drop / 2, 23, 1 + drop / 2);
  return canvas.toDataURL("image/jpeg", 0.9).split(",")[1];
}

/** Someone is at rest for 2 s. Then for 1 s they wink their left eye, gape, and tilt their head to their left. */
export async function filmWink(page: Page): Promise<void> {
  const resting = Buffer.from(await page.evaluate(paintFace, false), "base64");
  const acting = Buffer.from(await page.evaluate(paintFace, true), "base64");
  writeFileSync(FAKE_CAMERA, Buffer.concat([...Array<Buffer>(60).fill(resting), ...Array<Buffer>(30).fill(acting)]));
}
