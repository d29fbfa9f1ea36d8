import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type ArtifactRequest, type Recipe, readSources, sourcesOf } from "./recipe.ts";

export function pythonRecipe({ workload }: ArtifactRequest, root: string): Recipe {
  const sources = sourcesOf(workload, readSources(root, /^[^/]+\.py$/));
  return {
    handler: `${workload.replace("-", "_")}.handler`,
    sources,
    settings: [],
    async build(folder) {
      for (const [path, content] of sources) writeFileSync(join(folder, path), content);
    },
  };
}
