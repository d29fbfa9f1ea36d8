// These only turn a flag's text into a value. The engine checks ranges and choices.
import { InvalidArgumentError } from "commander";

export function number(text: string): number {
  if (!/^[+-]?(\d+(_\d+)*\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) {
    throw new InvalidArgumentError("Give a plain number, such as 10.");
  }
  return Number(text.replaceAll("_", ""));
}

/** A comma list. A repeated flag adds to it. */
export function list(text: string, earlier: string[] = []): string[] {
  const words = text
    .split(",")
    .map((word) => word.trim())
    .filter(Boolean);
  if (words.length === 0) throw new InvalidArgumentError("Give one value, or several with commas between.");
  return [...earlier, ...words];
}

export function architectures(text: string, earlier?: string[]): string[] {
  const spellings = new Map([
    ["x86", "x86_64"],
    ["x64", "x86_64"],
    ["amd64", "x86_64"],
    ["arm", "arm64"],
    ["aarch64", "arm64"],
  ]);
  return list(text, earlier).map((word) => spellings.get(word) ?? word);
}

export function memorySizes(text: string, earlier: number[] = []): number[] {
  return [...earlier, ...list(text).map((word) => number(word.replace(/\s*mb$/i, "")))];
}

/** `2%` gives 0.02. A bare number could mean either, so it is refused. */
export function percentage(text: string): number {
  if (!text.endsWith("%")) throw new InvalidArgumentError("Give a percentage with its sign, such as 2%.");
  return number(text.slice(0, -1)) / 100;
}

export function dollars(text: string): number {
  return number(text.replace(/^\$/, ""));
}
