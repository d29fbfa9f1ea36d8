import type { Run } from "../store/run.ts";
import { layOutMarkdown } from "./markdown-layout.ts";
import { outlineOf } from "./outline.ts";

export function renderMarkdown(run: Run): string {
  const { heading, tables, closing } = outlineOf(run);
  return layOutMarkdown([heading, ...closing, ...tables]);
}
