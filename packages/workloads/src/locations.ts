import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout or installed package. Searched for, because this file runs from source and from bundles. */
export function projectRoot(): string {
  for (let folder = dirname(fileURLToPath(import.meta.url)); ; folder = dirname(folder)) {
    const manifest = join(folder, "package.json");
    if (existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).name === "lambda-bench")
      return folder;
    if (folder === dirname(folder))
      throw new Error("lambda-bench cannot find its own files. Install it again.");
  }
}

export function projectVersion(): string {
  return JSON.parse(readFileSync(join(projectRoot(), "package.json"), "utf8")).version;
}

/** Holds artifacts and the tools that build them. Outside the package, which may be read-only. */
export function cacheFolder(): string {
  const { LAMBDA_BENCH_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(LAMBDA_BENCH_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "lambda-bench"));
}
