// A video for Chromium's fake camera, of a built-in person as the native client draws them.
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { FAKE_CAMERA } from "./browser";
import { type Angles, bvhOf } from "./clips";
import { NativeViewer } from "./joints";
import { type Sandbox, until } from "./sandbox";

/** Chromium plays 30 a second. Each pose is held long enough for a slow tracker to see it. */
const FRAMES_A_POSE = 120;
const SETTLING_FRAMES = 15;

async function photograph(sandbox: Sandbox, link: string, name: string, angles: Angles): Promise<Buffer> {
  const room = new URL(name, link).href;
  const model = sandbox.join(
    room,
    "Model",
    "--motion",
    sandbox.write(
      `${name}.bvh`,
      bvhOf(() => angles, 1),
    ),
    "--loop",
  );
  const viewer = new NativeViewer(sandbox, room, "--snapshot", `${name}.png`, "--save-avatars", name);
  await until("the model's avatar has come", () => existsSync(sandbox.path(`${name}/Model.glb`)));
  // An avatar can be saved before its first pose is shown, and a snapshot is of what was last shown.
  const rowsBefore = viewer.rowsOf("Model").length;
  await until("the model is shown in it", () => viewer.rowsOf("Model").length > rowsBefore + SETTLING_FRAMES);
  viewer.process.kill("SIGINT");
  await once(viewer.process, "exit");
  model.kill();
  return readFileSync(sandbox.path(`${name}.png`));
}

/** `part` is the rectangle to keep, as its middle and its height in shares of the photograph's. `page` must be blank. */
async function film(page: Page, photographs: Buffer[], part = { x: 0.5, y: 0.5, height: 1 }): Promise<void> {
  const frames: Buffer[] = [];
  for (const png of photographs) {
    const jpeg = await page.evaluate(
      async ({ encoded, x, y, height }) => {
        const picture = Object.assign(new Image(), { src: `data:image/png;base64,${encoded}` });
        await picture.decode();
        const canvas = Object.assign(document.createElement("canvas"), { width: 480, height: 360 });
        const tall = canvas.height / height;
        const wide = (tall * picture.width) / picture.height;
        canvas
          .getContext("2d")
          ?.drawImage(picture, canvas.width / 2 - x * wide, canvas.height / 2 - y * tall, wide, tall);
        return canvas.toDataURL("image/jpeg").split(",")[1];
      },
      { encoded: png.toString("base64"), ...part },
    );
    frames.push(...Array<Buffer>(FRAMES_A_POSE).fill(Buffer.from(jpeg, "base64")));
  }
  writeFileSync(FAKE_CAMERA, Buffer.concat(frames));
}

const ARMS_DOWN: Angles = { leftUpperArm: [-70, 0, 0], rightUpperArm: [70, 0, 0] };

/** Someone faces the camera with their arms down, and then raises the left one. */
export async function filmRaisedLeftArm(page: Page, sandbox: Sandbox, link: string): Promise<void> {
  const up: Angles = { ...ARMS_DOWN, leftUpperArm: [25, 0, 0], leftLowerArm: [45, 0, 0] };
  await film(
    page,
    await Promise.all([photograph(sandbox, link, "down", ARMS_DOWN), photograph(sandbox, link, "up", up)]),
  );
}

/** From the hips up, with the left palm to the camera. Of a drawn person, the tracker often misses an arm in less. */
export async function filmLeftPalm(page: Page, sandbox: Sandbox, link: string): Promise<void> {
  const palm: Angles = { ...ARMS_DOWN, leftUpperArm: [-40, -90, 0], leftLowerArm: [0, 0, -130] };
  await film(page, [await photograph(sandbox, link, "palm", palm)], { x: 0.52, y: 0.34, height: 0.44 });
}
