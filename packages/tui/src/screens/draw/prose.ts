import { layOutText, type Part, wrap } from "@lambda-bench/bench/report/text-layout";
import { faint, type Line, line, type Style, strong, styled, widthOf } from "./line.ts";

/** Longer lines are hard to read. */
const WIDEST_PROSE = 120;

/** Wrapped text, hanging from a `mark` if there is one. */
export function paragraph(text: string, width: number, style: Style = "plain", mark: Line = []): Line[] {
  const indent = " ".repeat(widthOf(mark));
  return wrap(text, Math.max(1, Math.min(width, WIDEST_PROSE) - indent.length)).map((row, index) =>
    line(index === 0 ? mark : indent, styled(style, row)),
  );
}

export const notice = (text: string, width: number): Line[] =>
  paragraph(text, width, "plain", styled("caution", "! "));

export const problem = (text: string, width: number): Line[] =>
  paragraph(text, width, "plain", styled("bad", "✗ "));

/** A report's parts, with nothing cut off. */
export function partLines(parts: Part[], room: number): Line[] {
  const width = Math.min(room, WIDEST_PROSE);
  return parts.flatMap(({ title, sentences, table, list }, index) => {
    const tableRows = table
      ? layOutText([{ title: "", sentences: [], table }], width)
          .split("\n")
          .slice(1, -1)
      : [];
    const rule = tableRows.findIndex((row) => /^-[- ]*$/.test(row));
    return [
      ...(index > 0 ? [[]] : []),
      ...paragraph(title, width, "accent"),
      ...sentences.flatMap((sentence) => paragraph(sentence, width, "plain", list ? faint("- ") : [])),
      ...(table && sentences.length > 0 ? [[]] : []),
      ...tableRows.map((row, at) =>
        at === rule ? faint(row.replaceAll("-", "─")) : at < rule ? strong(row) : line(row),
      ),
    ];
  });
}
