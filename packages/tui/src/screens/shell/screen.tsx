import { createContext, type ReactNode, use, useEffect, useLayoutEffect, useState } from "react";
import { faint, type Line, line, type Piece, type Size, spread, strong, styled } from "../draw/line.ts";
import { inside, panel } from "../draw/panel.ts";
import { paragraph } from "../draw/prose.ts";
import type { Field } from "../hooks/use-field.ts";
import { type Binding, type Bindings, footerOf, helpOf } from "./keys.ts";
import { useDisplay, useKeyboard } from "./terminal.tsx";

const SMALLEST: Size = { width: 50, height: 14 };

/** True for a screen that lies under another. It keeps its state, and neither paints nor takes keys. */
export const Covered = createContext(false);

export const useCovered = (): boolean => use(Covered);

/** What a screen has around its body. */
export interface Chrome {
  title: Piece;
  /** Where the figures come from, such as "local". It is never cut off. */
  place?: string | undefined;
  /** In order of importance. The last is the way out. */
  bindings: Bindings;
  /** While open, it takes every key and the footer's place. */
  field?: Field | null | undefined;
}

/** A screen's chrome, and the rows that stand above and below the view that fills it. */
export interface Frame {
  chrome: Chrome;
  above?: Line[];
  below?: Line[];
}

/** The room between the header and the footer, less what a frame takes. */
export function useBodySize({ above = [], below = [] }: Partial<Frame> = {}): Size {
  const { width, height } = useDisplay().size;
  return {
    width: Math.max(width, SMALLEST.width),
    height: Math.max(height, SMALLEST.height) - 2 - above.length - below.length,
  };
}

/** Paints a header, a body and a footer, and hands each key to its binding. */
export function Screen({ title, place, bindings: given, field, body }: Chrome & { body: Line[] }): ReactNode {
  const { display, size } = useDisplay();
  const room = useBodySize();
  const { waiting, take } = useKeyboard();
  const covered = useCovered();
  const [helping, setHelping] = useState(false);
  const help: Binding = { keys: ["?"], hint: "help", help: "Show these keys", run: () => setHelping(true) };
  const bindings = given.filter((each) => !!each).toSpliced(-1, 0, help);
  const tooSmall = size.width < SMALLEST.width || size.height < SMALLEST.height;

  useEffect(() => {
    const [key] = waiting;
    if (covered || key === undefined) return;
    take();
    if (helping) setHelping(false);
    else if (field) field.press(key);
    else if (!tooSmall || key === "q") bindings.find(({ keys }) => keys.includes(key))?.run(key);
  });

  useLayoutEffect(() => {
    if (covered) return;
    if (tooSmall) {
      const text = `lambda-bench needs ${SMALLEST.width} columns and ${SMALLEST.height} rows. Enlarge the terminal, or press Ctrl-C.`;
      return display.paint(paragraph(text, size.width));
    }
    const name = line(
      " ",
      styled("accent", "lambda-bench"),
      "  ",
      typeof title === "string" ? strong(title) : title,
    );
    const header = spread(name, place && styled("badge", ` ${place} `), size.width);
    const rows = helping ? panel(room, "Keys", helpOf(bindings, inside(room).width)) : body;
    const footer = helping
      ? faint(" Press any key to go back.")
      : (field?.prompt(size.width) ?? footerOf(bindings, size.width));
    display.paint([header, ...Array.from({ length: room.height }, (_, index) => rows[index] ?? []), footer]);
  });

  return null;
}
