// The licences of the packages that are bundled into the page.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";

const read = (...path) => readFile(join(import.meta.dirname, ...path), "utf8");

/** The packages that carry trained models do not say so themselves. */
const MODELS = {
  "@mediapipe/face_mesh": "Google's MediaPipe models BlazeFace and Attention Mesh, which find and follow the face.",
  "@mediapipe/hands": "Google's MediaPipe models BlazePalm and Hand Landmark, which find and follow the hands.",
  "@mediapipe/pose": "Google's MediaPipe model BlazePose, which finds and follows the body.",
};

/** Some packages name their licence but do not carry it. Apache's is then given by the copy in another. */
async function noticeOf(name) {
  const { version, license, author } = JSON.parse(await read("node_modules", name, "package.json"));
  const files = await readdir(join(import.meta.dirname, "node_modules", name));
  const file = files.find((found) => /^licen[cs]e/i.test(found));
  if (!file && license !== "Apache-2.0") throw new Error(`${name} carries no licence`);
  const text = await (file ? read("node_modules", name, file) : read("node_modules", "flatbuffers", "LICENSE"));
  const heading = `${name} ${version} (${license})${author ? `, by ${author.name ?? author}` : ""}`;
  return [heading, MODELS[name], text].filter(Boolean).join("\n\n");
}

export async function notices() {
  const { dependencies } = JSON.parse(await read("package.json"));
  const bundled = Object.keys(dependencies).filter((name) => name !== "esbuild");
  return (await Promise.all(bundled.map(noticeOf))).join(`\n${"=".repeat(80)}\n\n`);
}
