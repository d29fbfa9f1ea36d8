// Draws a terminal's screens as one animated SVG. It has no script and no outside resource, so GitHub shows it.
import type { IBufferCell, Terminal } from "@xterm/headless";

const CELL = { width: 9, height: 19 };
const MARGIN = 14;
const [BACKGROUND, FOREGROUND, FAINT] = ["#14171f", "#d8dee9", "#7d8799"];
const PALETTE = ["#14171f", "#f47174", "#8fd18a", "#ecc675", "#7cb2f7", "#cf9cf0", "#66cfdc", "#d8dee9"];

/** Lines and blocks are drawn and not written, since fonts leave gaps between them. Paths start at the cell's corner. */
const STROKES: Record<string, string> = {
  "│": "m4.5 0v19",
  "╭": "m4.5 19v-5.5q0-4 4.5-4",
  "╮": "m4.5 19v-5.5q0-4-4.5-4",
  "╰": "m4.5 0v5.5q0 4 4.5 4",
  "╯": "m4.5 0v5.5q0 4-4.5 4",
};
const BLOCKS = "▁▂▃▄▅▆▇█";
const DRAWN = /[│╭╮╰╯─━╸▁-█]/;

export interface Shot {
  /** Each row's markup. */
  rows: string[];
  seconds: number;
}

interface Stretch {
  column: number;
  cells: number;
  text: string;
  colour: string;
  bold: boolean;
  inverse: boolean;
}

function lookOf(cell: IBufferCell): Pick<Stretch, "colour" | "bold" | "inverse"> {
  const colour = cell.isFgPalette()
    ? (PALETTE[cell.getFgColor() % 8] as string)
    : cell.isDim()
      ? FAINT
      : FOREGROUND;
  return { colour, bold: cell.isBold() !== 0, inverse: cell.isInverse() !== 0 };
}

function stretchesOf(terminal: Terminal, row: number): Stretch[] {
  const line = terminal.buffer.active.getLine(terminal.buffer.active.baseY + row);
  const stretches: Stretch[] = [];
  const kindOf = (text: string): string => DRAWN.exec(text)?.[0] ?? "text";
  for (let column = 0; column < terminal.cols; column += 1) {
    const cell = line?.getCell(column);
    if (!cell) break;
    const [text, look, last] = [cell.getChars() || " ", lookOf(cell), stretches.at(-1)];
    const alike = last?.colour === look.colour && last.bold === look.bold && last.inverse === look.inverse;
    if (alike && kindOf(last.text) === kindOf(text) && !STROKES[text]) {
      last.text += text;
      last.cells += 1;
    } else stretches.push({ column, cells: 1, text, ...look });
  }
  return stretches;
}

function markupOf({ column, cells, text, colour, bold, inverse }: Stretch): string {
  const [x, width, ink, first] = [
    column * CELL.width,
    cells * CELL.width,
    inverse ? BACKGROUND : colour,
    text.charAt(0),
  ];
  const box = (y: number, height: number, fill: string, length = width): string =>
    `<rect x="${x}" y="${y}" width="${length}" height="${height}" fill="${fill}" shape-rendering="crispEdges"/>`;
  const behind = inverse ? box(0, CELL.height, colour) : "";
  const blockHeight = ((BLOCKS.indexOf(first) + 1) / 8) * CELL.height;
  if (STROKES[first]) return `${behind}<path d="M${x} 0${STROKES[first]}" fill="none" stroke="${ink}"/>`;
  if (first === "─") return behind + box(9, 1, ink);
  if (first === "━" || first === "╸") return behind + box(8, 3, ink, first === "╸" ? width / 2 : width);
  if (blockHeight > 0) return behind + box(CELL.height - blockHeight, blockHeight, ink);
  // Each phrase is pinned to its cells, whatever the reader's font.
  const phrases = [...text.matchAll(/\S+( \S+)*/g)].map(({ 0: phrase, index }) => {
    const escaped = phrase.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const weight = bold ? ' font-weight="bold"' : "";
    return `<text x="${x + index * CELL.width}" y="14" textLength="${phrase.length * CELL.width}" fill="${ink}"${weight}>${escaped}</text>`;
  });
  return behind + phrases.join("");
}

export function shotOf(terminal: Terminal, seconds: number): Shot {
  const rows = Array.from({ length: terminal.rows }, (_, row) =>
    stretchesOf(terminal, row).map(markupOf).join(""),
  );
  return { rows, seconds };
}

/** The shots in a loop. With animation turned off, `still` is the one that shows. */
export function svgOf(shots: Shot[], { cols, rows }: Terminal, title: string, still = 0): string {
  const [width, height] = [cols * CELL.width + 2 * MARGIN, rows * CELL.height + 2 * MARGIN];
  const ids = new Map(
    [...new Set(shots.flatMap((shot) => shot.rows))].map((row, index) => [row, `r${index}`]),
  );
  const total = shots.reduce((sum, shot) => sum + shot.seconds, 0);
  const showing = (index: number): string => `transform:translateY(${-index * height}px)`;
  let elapsed = 0;
  const steps = shots.map((shot, index) => {
    const step = `${((elapsed / total) * 100).toFixed(2)}%{${showing(index)}}`;
    elapsed += shot.seconds;
    return step;
  });
  const frames = shots.map((shot, index) =>
    shot.rows
      .map(
        (row, at) =>
          `<use href="#${ids.get(row)}" x="${MARGIN}" y="${index * height + MARGIN + at * CELL.height}"/>`,
      )
      .join(""),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-size="15" font-family="ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace">`,
    `<title>${title}</title>`,
    `<style>#film{${showing(still)};animation:play ${total.toFixed(1)}s step-end infinite}@keyframes play{${steps.join("")}}@media (prefers-reduced-motion){#film{animation:none}}</style>`,
    "<defs>",
    ...[...ids].map(([row, id]) => `<g id="${id}">${row}</g>`),
    "</defs>",
    `<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>`,
    `<svg width="${width}" height="${height}"><g id="film">`,
    ...frames,
    "</g></svg></svg>\n",
  ].join("\n");
}
