// Builds the page into OUTDIR, as the gzipped files that the server embeds.
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { build } from "esbuild";
import { notices } from "./notices.mjs";

/** Of MediaPipe's packages: the smallest models, and the builds for browsers with SIMD, which all our targets have. */
const TRACKER_FILES = [
  "pose/pose.js",
  "pose/pose_web.binarypb",
  "pose/pose_landmark_lite.tflite",
  "pose/pose_solution_packed_assets.data",
  "pose/pose_solution_packed_assets_loader.js",
  "pose/pose_solution_simd_wasm_bin.js",
  "pose/pose_solution_simd_wasm_bin.wasm",
  "face_mesh/face_mesh.js",
  "face_mesh/face_mesh.binarypb",
  "face_mesh/face_mesh_solution_packed_assets.data",
  "face_mesh/face_mesh_solution_packed_assets_loader.js",
  "face_mesh/face_mesh_solution_simd_wasm_bin.js",
  "face_mesh/face_mesh_solution_simd_wasm_bin.wasm",
  "hands/hands.js",
  "hands/hands.binarypb",
  "hands/hand_landmark_lite.tflite",
  "hands/hands_solution_packed_assets.data",
  "hands/hands_solution_packed_assets_loader.js",
  "hands/hands_solution_simd_wasm_bin.js",
  "hands/hands_solution_simd_wasm_bin.wasm",
];

const [out] = process.argv.slice(2);
if (!out) {
  console.error("usage: node build.mjs OUTDIR");
  process.exit(2);
}

const shared = {
  absWorkingDir: import.meta.dirname,
  entryNames: "[name]",
  bundle: true,
  minify: true,
  target: ["es2022", "chrome111", "firefox121", "safari16.4"],
  outdir: "page",
  write: false,
};
const page = await build({
  ...shared,
  entryPoints: [
    "src/index.html",
    "src/icon.svg",
    "src/page.css",
    "src/main.ts",
    "src/make-me/make-me.html",
    "src/make-me/make-me.css",
  ],
  loader: { ".html": "copy", ".svg": "copy", ".glsl": "text" },
  splitting: true,
  format: "esm",
  metafile: true,
});
// Otherwise a browser learns of these only once it has the script that imports them.
const preloads = page.metafile.outputs["page/main.js"].imports
  .filter(({ kind }) => kind === "import-statement")
  .map(({ path }) => `<link rel="modulepreload" href="/app/${basename(path)}" />`);
const html = page.outputFiles.find(({ path }) => basename(path) === "index.html");
html.contents = Buffer.from(html.text.replace("</head>", `${preloads.join("")}</head>`));
// Each is one plain script: MediaPipe needs `importScripts`, and not every browser lets a worklet import.
const threads = await build({
  ...shared,
  entryPoints: [
    "src/make-me/selfie/selfie-worker.ts",
    "src/room/metronome.ts",
    "src/voice/audio-thread.ts",
    "src/voice/codec-worker.ts",
    "src/webcam/face-worker.ts",
    "src/webcam/hand-worker.ts",
    "src/webcam/tracker-worker.ts",
  ],
  format: "iife",
});

async function write(name, contents, level) {
  await writeFile(join(out, `${name}.gz`), await promisify(gzip)(await contents, { level }));
}

await mkdir(out, { recursive: true });
// Chunks are named by their content, so those of an earlier build would pile up.
const stale = (await readdir(out)).filter((name) => name.endsWith(".gz"));
await Promise.all(stale.map((name) => rm(join(out, name))));
await Promise.all([
  ...[...page.outputFiles, ...threads.outputFiles].map(({ path, contents }) => write(basename(path), contents, 9)),
  // On these 35 MB the highest level takes much longer, and gains next to nothing.
  ...TRACKER_FILES.map((path) =>
    write(basename(path), readFile(join(import.meta.dirname, "node_modules/@mediapipe", path)), 6),
  ),
  write("licences.txt", notices(), 9),
]);
