// Runs the Khronos glTF validator on one file, and fails if it finds an error.
const { readFileSync } = require("node:fs");
const { validateBytes } = require("gltf-validator");

validateBytes(new Uint8Array(readFileSync(process.argv[2]))).then(({ issues }) => {
  const errors = issues.messages.filter((message) => message.severity === 0);
  errors.slice(0, 10).forEach((error) => console.error(error.pointer, error.message));
  process.exitCode = issues.numErrors > 0 ? 1 : 0;
});
