import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a file of real AWS measurements. They are not ours to ship, so without it the test skips. */
export function sharedData(context, name) {
  const path = fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url));
  if (!existsSync(path)) context.skip(`${name} holds third-party measurements and is not on this machine`);
  return path;
}
