import { type ReactNode, useMemo, useState } from "react";
import type { Line, Piece } from "../draw/line.ts";
import { clamp, inside, panel } from "../draw/panel.ts";
import { movement } from "./keys.ts";
import { type Frame, Screen, useBodySize } from "./screen.tsx";

interface PagerProps extends Frame {
  heading: Piece;
  /** Called again only when it, or the width, changes. */
  lines(width: number): Line[];
}

/** A screen of text that scrolls. */
export function Pager({ chrome, heading, lines, above = [], below = [] }: PagerProps): ReactNode {
  const size = useBodySize({ above, below });
  const { width, height } = inside(size);
  const rows = useMemo(() => lines(width), [lines, width]);
  const [wanted, setWanted] = useState(0);
  const last = Math.max(0, rows.length - height);
  const first = Math.min(wanted, last);
  const scrolling = last > 0 ? movement("scroll", height, (by) => setWanted(clamp(first + by, 0, last))) : [];
  const note = last > 0 && (first < last ? `↓ ${last - first} more` : "end");
  return (
    <Screen
      {...chrome}
      bindings={[...scrolling, ...chrome.bindings]}
      body={[...above, ...panel(size, heading, rows.slice(first, first + height), note), ...below]}
    />
  );
}
