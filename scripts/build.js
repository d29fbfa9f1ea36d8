// Bundles the workspace packages into dist/. Libraries stay outside, and each command loads only its own.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const entryPoints = {
  main: "packages/tui/src/main.ts",
  library: "packages/bench/src/library.ts",
  "local-lambda": "packages/bench/src/local/main.ts",
  "report-page": "packages/bench/src/report/html/page/main.ts",
};

rmSync("dist/chunks", { recursive: true, force: true });
const present = (names) =>
  Object.fromEntries(names.map((name) => [name, entryPoints[name]]).filter(([, path]) => existsSync(path)));
await build({
  entryPoints: present(["main", "library", "local-lambda"]),
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  jsx: "automatic",
  external: Object.keys(manifest.dependencies),
  logLevel: "warning",
});
await build({
  entryPoints: present(["report-page"]),
  outdir: "dist",
  bundle: true,
  minify: true,
  target: "es2020",
  logLevel: "warning",
});
