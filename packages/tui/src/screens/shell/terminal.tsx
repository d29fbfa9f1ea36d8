import { type Key, useInput } from "ink";
import { createContext, type ReactNode, use, useEffect, useState } from "react";
import type { Size } from "../draw/line.ts";
import type { Display } from "./display.ts";

const NAMED_KEYS = {
  upArrow: "up",
  downArrow: "down",
  leftArrow: "left",
  rightArrow: "right",
  pageUp: "pageup",
  pageDown: "pagedown",
  home: "home",
  end: "end",
  escape: "esc",
  backspace: "backspace",
  delete: "backspace",
} as const;

const CONTROL_KEYS: Record<string, string> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\u007f": "backspace",
  "\u0003": "ctrl-c",
  "\u0015": "ctrl-u",
};

/** A character stands for itself, and any other key has a name. Fast typing arrives several keys at a time. */
function keysOf(input: string, key: Key): string[] {
  const named = Object.entries(NAMED_KEYS).find(([flag]) => key[flag as keyof Key]);
  if (named) return [named[1]];
  if (key.tab) return [key.shift ? "shift-tab" : "tab"];
  if (key.ctrl) return [`ctrl-${input}`];
  return [...(key.meta ? ["esc"] : []), ...[...input].map((each) => CONTROL_KEYS[each] ?? each)];
}

interface Keyboard {
  /** Keys are taken one to a render, so that each meets the screen that the one before it led to. */
  waiting: readonly string[];
  take(): void;
}

const KeyboardContext = createContext<Keyboard>({ waiting: [], take: () => {} });
const DisplayContext = createContext<{ display: Display; size: Size } | null>(null);

export const useKeyboard = (): Keyboard => use(KeyboardContext);

export function useDisplay(): { display: Display; size: Size } {
  const found = use(DisplayContext);
  if (!found) throw new Error("A screen must be inside a Terminal.");
  return found;
}

interface TerminalProps {
  display: Display;
  onInterrupt(): void;
  children: ReactNode;
}

/** Gives screens the keys, the display and its size. */
export function Terminal({ display, onInterrupt, children }: TerminalProps): ReactNode {
  const [sized, setSized] = useState({ display, size: display.size });
  const [waiting, setWaiting] = useState<readonly string[]>([]);

  useEffect(() => {
    const resize = (): void => {
      display.repaint();
      setSized({ display, size: display.size });
    };
    display.output.on("resize", resize);
    return () => void display.output.off("resize", resize);
  }, [display]);

  useInput((input, key) => {
    const keys = keysOf(input, key);
    if (keys.includes("ctrl-c")) onInterrupt();
    else if (keys.includes("ctrl-l")) display.repaint();
    else setWaiting((earlier) => [...earlier, ...keys]);
  });

  return (
    <DisplayContext value={sized}>
      <KeyboardContext value={{ waiting, take: () => setWaiting((keys) => keys.slice(1)) }}>
        {children}
      </KeyboardContext>
    </DisplayContext>
  );
}
