import type { Run } from "../store/run.ts";
import { layOutMarkdown } from "./markdown-layout.ts";
import { outlineOf } from "./outline.ts";

export function renderMarkdown(run: Run): string {
  const { heading, tables, warnings, answer } = outlineOf(run);
  return layOutMarkdown([heading, ...answer, ...warnings, ...tables]);
}
