// `npm run bench` runs every benchmark in turn, or those that are named.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { install, ROOT, step } from "./install.js";

const all = readdirSync(join(ROOT, "benchmarks"))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.slice(0, -".ts".length));
const named = process.argv.slice(2);
const unknown = named.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from ${all.join(", ")}.`);
  process.exit(2);
}

install();
await import("./build.js");
for (const name of named.length > 0 ? named : all) {
  console.log(`\n== ${name}`);
  step(process.execPath, ["--import", "tsx", `benchmarks/${name}.ts`]);
}
