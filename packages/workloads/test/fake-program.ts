import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

export function fakeProgram(path, script) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return path;
}
