import type { Run } from "../store/run.ts";
import { outlineOf } from "./outline.ts";
import { layOutText } from "./text-layout.ts";

/** The closing table: plain text within 100 columns, ending in a line break. */
export function renderTable(run: Run): string {
  const { heading, tables, warnings, answer } = outlineOf(run);
  return layOutText([heading, ...tables, ...warnings, ...answer]);
}
