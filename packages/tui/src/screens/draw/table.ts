import { faint, fitted, joined, type Line, line, type Piece, restyled, type Size, widthOf } from "./line.ts";
import { around } from "./panel.ts";

export interface Column<Row> {
  title: string;
  cell(row: Row, width: number): Piece;
  flushRight?: boolean;
  /** Spares measuring the cells, and keeps the column still while they change. */
  width?: number;
  /** Takes the spare room, up to this width. */
  growsTo?: number;
  /** Left out where the table is too narrow, the last such column first. */
  optional?: boolean;
}

export interface Table<Row> {
  columns: (Column<Row> | false)[];
  rows: readonly Row[];
  /** The row to mark and keep in view. */
  selected?: Row | undefined;
  /** Marks the selected row without lighting it up, for a table that follows another's selection. */
  quiet?: boolean;
  /** Text that stands in place of a row's cells, after its first `keep` columns. */
  instead?: { keep: number; text(row: Row): Piece };
}

const NARROWEST = 8;

type Sized<Row> = Column<Row> & { width: number };

function layOut<Row>(wanted: Sized<Row>[], room: number): { columns: Sized<Row>[]; gap: number } {
  const columns = [...wanted];
  const spare = (gap: number): number => columns.reduce((left, each) => left - each.width - gap, room + gap);
  for (const optional of columns.filter((each) => each.optional).reverse()) {
    if (spare(2) < 0) columns.splice(columns.indexOf(optional), 1);
  }
  for (const widest of columns.toSorted((a, b) => b.width - a.width)) {
    if (spare(1) < 0 && widest.width > NARROWEST) widest.width = Math.max(NARROWEST, widest.width + spare(1));
  }
  const gap = spare(2) >= 0 ? 2 : 1;
  const growing = columns.filter((each) => each.growsTo);
  for (const [index, column] of growing.entries()) {
    const share = Math.floor(Math.max(0, spare(gap)) / (growing.length - index));
    column.width = Math.max(column.width, Math.min(column.growsTo ?? 0, column.width + share));
  }
  return { columns, gap };
}

/** Measured once for each list of rows, so that columns keep still while it scrolls. */
const measured = new WeakMap<object, Map<string, number>>();

function naturalWidth<Row>(column: Column<Row>, rows: readonly Row[], tableWidth: number): number {
  const widths = measured.get(rows) ?? new Map<string, number>();
  const key = `${tableWidth} ${column.title}`;
  const width =
    column.width ??
    widths.get(key) ??
    rows.reduce((widest, row) => Math.max(widest, widthOf(line(column.cell(row, 0)))), 0);
  measured.set(rows, widths.set(key, width));
  return Math.max(width, column.title.length);
}

/** A heading and as many rows as fit. No row wraps. */
export function tableLines<Row>(
  { columns: given, rows, selected, quiet, instead }: Table<Row>,
  size: Size,
): Line[] {
  const margin = selected === undefined ? "" : "  ";
  const { columns, gap } = layOut(
    given.flatMap((column) => (column ? [{ ...column, width: naturalWidth(column, rows, size.width) }] : [])),
    size.width - margin.length,
  );
  const space = " ".repeat(gap);
  const lineOf = (row: Row): Line => {
    const text = instead?.text(row);
    const cells = (text ? columns.slice(0, instead?.keep) : columns).map((column) =>
      fitted(column.cell(row, column.width), column.width, column.flushRight),
    );
    const content = joined(space, [...cells, text]);
    if (row !== selected) return line(margin, content);
    return quiet ? line("▸ ", content) : restyled("selected", fitted(line("▸ ", content), size.width));
  };
  const titles = columns.map(({ title, width, flushRight }) => fitted(faint(title), width, flushRight));
  const index = selected === undefined ? 0 : rows.indexOf(selected);
  return [line(margin, joined(space, titles)), ...around(rows, index, size.height - 1).map(lineOf)];
}
