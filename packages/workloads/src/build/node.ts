import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, posix } from "node:path";
import type { BuildFailure, BuildOptions as EsbuildOptions, Plugin } from "esbuild";
import { projectRoot } from "../locations.ts";
import { type ArtifactRequest, type Recipe, readSources, type Sources, sourcesOf } from "./recipe.ts";

/** CommonJS, because Lambda offers its SDK through NODE_PATH, which ES modules ignore. */
const SETTINGS = {
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "es2022",
  external: ["@aws-sdk/*"],
} satisfies EsbuildOptions;

export function nodeRecipe({ workload }: ArtifactRequest, root: string): Recipe {
  const sources = sourcesOf(workload, readSources(root, /\.ts$/));
  const { version } = createRequire(join(projectRoot(), "package.json"))("esbuild/package.json");
  return {
    handler: "index.handler",
    sources,
    settings: [version, JSON.stringify(SETTINGS)],
    async build(folder) {
      const { build } = await import("esbuild");
      await build({
        ...SETTINGS,
        entryPoints: [`./${workload}.ts`],
        outfile: join(folder, "index.js"),
        plugins: [readFrom(sources)],
        logLevel: "silent",
      }).catch((failure: Partial<BuildFailure>) => {
        const [first] = failure.errors ?? [];
        if (!first?.location) throw failure;
        const place = `${join(root, first.location.file.replace(/^handlers:/, ""))}:${first.location.line}`;
        throw new Error(`The Node.js ${workload} handler does not compile. Fix ${place}: ${first.text}`);
      });
      // Otherwise a package.json above the cache would decide the module system.
      writeFileSync(join(folder, "package.json"), '{ "type": "commonjs" }\n');
    },
  };
}

function readFrom(sources: Sources): Plugin {
  return {
    name: "handlers",
    setup(build) {
      build.onResolve({ filter: /^\./ }, ({ path, importer }) => {
        const file = posix.join(posix.dirname(importer), path);
        if (sources.has(file)) return { path: file, namespace: "handlers" };
        return { errors: [{ text: `${path} is not one of the handlers' shared .ts files` }] };
      });
      build.onLoad({ filter: /./ }, ({ path }) => ({ contents: sources.get(path) ?? "", loader: "ts" }));
    },
  };
}
