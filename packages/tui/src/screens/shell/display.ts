// Ink's own renderer takes tens of milliseconds for a large frame and keeps every text that it has seen.
// The UI shares the machine with local measurements, so frames are painted here: only the rows that changed.
import { clipped, type Line, type Size, type Style } from "../draw/line.ts";

const CSI = "\u001b[";
/** The alternate screen, with no cursor and no wrapping. */
const ENTER = `${CSI}?1049h${CSI}?25l${CSI}?7l`;
const LEAVE = `${CSI}0m${CSI}?7h${CSI}?25h${CSI}?1049l`;
/** Terminals that know these show a frame all at once. */
const [BEGIN_FRAME, END_FRAME] = [`${CSI}?2026h`, `${CSI}?2026l`];
const SIZE_CHECK_MS = 1000;

/** The terminal's own 16 colours, so that the user's theme applies. */
const LOOKS: Record<Style, { colour: string; mono: string }> = {
  plain: { colour: "", mono: "" },
  faint: { colour: "2", mono: "2" },
  strong: { colour: "1", mono: "1" },
  accent: { colour: "1;36", mono: "1" },
  good: { colour: "32", mono: "" },
  cold: { colour: "34", mono: "" },
  caution: { colour: "33", mono: "" },
  bad: { colour: "31", mono: "" },
  selected: { colour: "7;36", mono: "7" },
  badge: { colour: "1;7;33", mono: "1;7" },
};

/** The whole terminal, from `open` to `close`. */
export class Display {
  #painted: string[] = [];
  #frame: Line[] = [];
  #sizeCheck: NodeJS.Timeout | null = null;
  readonly #look = process.env.NO_COLOR ? "mono" : "colour";

  constructor(readonly output: NodeJS.WriteStream) {}

  get size(): Size {
    return { width: this.output.columns || 80, height: this.output.rows || 24 };
  }

  open(): void {
    this.output.write(ENTER);
    // A pane of sst dev may get no signal when it is resized. On this one, Node.js reads the size again.
    this.#sizeCheck = setInterval(() => process.emit("SIGWINCH"), SIZE_CHECK_MS);
  }

  /** May be called more than once. Nothing is painted after it. */
  close(): void {
    if (!this.#sizeCheck) return;
    clearInterval(this.#sizeCheck);
    this.#sizeCheck = null;
    this.output.write(LEAVE);
  }

  paint(frame: Line[]): void {
    if (!this.#sizeCheck) return;
    const { width, height } = this.size;
    const rows = Array.from({ length: height }, (_, index) => this.#encode(frame[index] ?? [], width));
    const changes = rows
      .map((row, index) => (row === this.#painted[index] ? "" : `${CSI}${index + 1};1H${row}`))
      .join("");
    [this.#frame, this.#painted] = [frame, rows];
    if (changes) this.output.write(BEGIN_FRAME + changes + END_FRAME);
  }

  /** For when the terminal may no longer show what was painted. */
  repaint(): void {
    this.#painted = [];
    this.paint(this.#frame);
  }

  #encode(row: Line, width: number): string {
    let [text, current, used] = ["", "", 0];
    for (const span of clipped(row, width)) {
      const codes = LOOKS[span.style][this.#look];
      text += codes === current ? span.text : `${CSI}0${codes && `;${codes}`}m${span.text}`;
      current = codes;
      used += span.width;
    }
    // Erasing from the last column would take its character too.
    return `${text}${CSI}0m${used < width ? `${CSI}K` : ""}`;
  }
}
