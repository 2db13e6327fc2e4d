// Writes the TypeScript for the schemas into DIR (default: src/generated). Needs the flatc that schemas/generate does.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { generateConstants } from "./generate-constants.mjs";

const here = import.meta.dirname;
const out = process.argv[2] ?? join(here, "src/generated");
const schema = join(here, "../../schemas/bodycast.fbs");
execFileSync(process.env.FLATC || "flatc", ["--ts", "--gen-all", "--gen-object-api", "-o", out, schema], {
  stdio: "inherit",
});
generateConstants(join(out, "constants"));
