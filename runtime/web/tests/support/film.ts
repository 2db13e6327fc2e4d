// A video for Chromium's fake camera, of a built-in person as the native client draws them.
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { FAKE_CAMERA } from "./browser";
import { type Angles, bvhOf } from "./clips";
import { type Sandbox, until } from "./sandbox";

/** Chromium plays 30 a second. Each pose is held long enough for a slow tracker to see it. */
const FRAMES_A_POSE = 120;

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
  const viewer = sandbox.join(room, "Camera", "--snapshot", `${name}.png`, "--save-avatars", name);
  await until("the model's avatar has come", () => existsSync(sandbox.path(`${name}/Model.glb`)));
  viewer.kill("SIGINT");
  await once(viewer, "exit");
  model.kill();
  return readFileSync(sandbox.path(`${name}.png`));
}

/** Someone faces the camera with their arms down, and then raises the left one. `page` must be blank. */
export async function filmRaisedLeftArm(page: Page, sandbox: Sandbox, link: string): Promise<void> {
  const down: Angles = { leftUpperArm: [-70, 0, 0], rightUpperArm: [70, 0, 0] };
  const up: Angles = { ...down, leftUpperArm: [25, 0, 0], leftLowerArm: [45, 0, 0] };
  const photographs = await Promise.all([photograph(sandbox, link, "down", down), photograph(sandbox, link, "up", up)]);
  const frames: Buffer[] = [];
  for (const png of photographs) {
    const jpeg = await page.evaluate(async (encoded) => {
      const picture = Object.assign(new Image(), { src: `data:image/png;base64,${encoded}` });
      await picture.decode();
      const canvas = Object.assign(document.createElement("canvas"), { width: 480, height: 360 });
      const width = (picture.width * canvas.height) / picture.height;
      canvas.getContext("2d")?.drawImage(picture, (canvas.width - width) / 2, 0, width, canvas.height);
      return canvas.toDataURL("image/jpeg").split(",")[1];
    }, png.toString("base64"));
    frames.push(...Array<Buffer>(FRAMES_A_POSE).fill(Buffer.from(jpeg, "base64")));
  }
  writeFileSync(FAKE_CAMERA, Buffer.concat(frames));
}
