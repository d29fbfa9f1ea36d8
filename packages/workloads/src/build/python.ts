import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type ArtifactRequest, type Recipe, readSources, sourcesOf } from "./recipe.ts";

export function pythonRecipe({ workload }: ArtifactRequest, root: string): Recipe {
  const sources = sourcesOf(workload, readSources(root, /\.py$/));
  return {
    handler: `handlers.${workload.replace("-", "_")}.handler`,
    sources,
    settings: [],
    async build(folder) {
      for (const [path, content] of sources) {
        const file = join(folder, "handlers", path);
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, content);
      }
    },
  };
}
