// Writes the constants of schemas/src/constants as TypeScript.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const source = join(import.meta.dirname, "../../schemas/src/constants");

/** Only arithmetic that reads the same in both languages is allowed. */
const CONSTANT = /^pub const ([A-Z0-9_]+): [^=]+ = ([-+*/ ,.()[\]0-9A-Z_e]+);$/;

function translate(file, line) {
  if (line.startsWith("//!")) return `//${line.slice(3)}`;
  if (line.startsWith("///")) return `/**${line.slice(3)} */`;
  if (line === "") return line;
  const [, name, value] = CONSTANT.exec(line) ?? [];
  if (!name) throw new Error(`${file}: expected a comment or a constant of plain numbers, on one line: ${line}`);
  return `export const ${name} = ${value};`;
}

export function generateConstants(out) {
  mkdirSync(out, { recursive: true });
  for (const file of readdirSync(source).filter((name) => name !== "mod.rs")) {
    const lines = readFileSync(join(source, file), "utf8").split(/\r?\n/);
    const header = `// Generated from schemas/src/constants/${file}. Do not edit.`;
    const text = [header, ...lines.map((line) => translate(file, line))].join("\n");
    writeFileSync(join(out, `${basename(file, ".rs")}.ts`), text);
  }
}
