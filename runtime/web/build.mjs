// Builds the page into OUTDIR, as the gzipped files that the server embeds.
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const [out] = process.argv.slice(2);
if (!out) {
  console.error("usage: node build.mjs OUTDIR");
  process.exit(2);
}

const { outputFiles } = await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: ["src/index.html", "src/icon.svg", "src/page.css", "src/main.ts", "src/room/metronome.ts"],
  entryNames: "[name]",
  loader: { ".html": "copy", ".svg": "copy", ".glsl": "text" },
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: ["es2022", "chrome111", "firefox121", "safari16.4"],
  outdir: "page",
  write: false,
});

await mkdir(out, { recursive: true });
// Chunks are named by their content, so those of an earlier build would pile up.
const stale = (await readdir(out)).filter((name) => name.endsWith(".gz"));
await Promise.all(stale.map((name) => rm(join(out, name))));
await Promise.all(
  outputFiles.map(({ path, contents }) =>
    writeFile(join(out, `${basename(path)}.gz`), gzipSync(contents, { level: 9 })),
  ),
);
