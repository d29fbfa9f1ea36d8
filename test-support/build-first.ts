import { execFileSync } from "node:child_process";

/** Tests start the built command and the built local Lambda. */
export default function buildFirst() {
  execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
}
