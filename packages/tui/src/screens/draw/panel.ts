import { clipped, faint, fitted, type Line, line, type Piece, type Size, strong, widthOf } from "./line.ts";

/** From this width on, panels stand side by side. */
export const WIDE = 140;
/** The rows that a panel's border takes. */
export const BORDER = 2;

/** What a panel has room for. */
export const inside = ({ width, height }: Size): Size => ({
  width: width - 4,
  height: Math.max(0, height - BORDER),
});

function edge(left: string, right: string, width: number, label: Piece, atEnd: boolean): Line {
  const text = label ? line(" ", clipped(line(label), width - 6), " ") : [];
  const rule = "─".repeat(Math.max(0, width - 3 - widthOf(text)));
  return atEnd
    ? line(faint(left + rule), text, faint(`─${right}`))
    : line(faint(`${left}─`), text, faint(rule + right));
}

/** A box of exactly `size`, with a title on its top edge and a note on its bottom edge. */
export function panel(size: Size, title: Piece, rows: Line[], note?: Piece): Line[] {
  if (size.height <= BORDER)
    return Array.from({ length: Math.max(0, size.height) }, () => fitted("", size.width));
  const { width, height } = inside(size);
  const [left, right] = [faint("│ "), faint(" │")];
  return [
    edge("╭", "╮", size.width, typeof title === "string" ? strong(title) : title, false),
    ...Array.from({ length: height }, (_, index) => line(left, fitted(rows[index], width), right)),
    edge("╰", "╯", size.width, note && typeof note === "string" ? faint(note) : note, true),
  ];
}

export const beside = (left: Line[], right: Line[]): Line[] =>
  left.map((row, index) => line(row, right[index]));

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

/** As many items as fit, with the one at `index` kept near the middle. */
export function around<Item>(items: readonly Item[], index: number, count: number): Item[] {
  const first = clamp(index - Math.floor(count / 2), 0, items.length - count);
  return items.slice(first, first + Math.max(0, count));
}
