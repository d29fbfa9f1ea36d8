import { number, percentage } from "../../cli/parsers.ts";
import { span } from "../logs/time-flags.ts";

/** The time between calls, given as that (`200ms`) or as a rate (`5/s`). */
export function pace(text: string): number {
  const [, calls, unit] = /^([\d._]+)\/(s|m|min)$/.exec(text.trim()) ?? [];
  return calls ? span(`1${unit}`) / number(calls) : span(text);
}

/** `1%` or `0.01`. */
export function share(text: string): number {
  return text.endsWith("%") ? percentage(text) : number(text);
}

/** `5000000`, `5,000,000` or `5M`. */
export function count(text: string): number {
  const [, amount = text, suffix = ""] = /^([\d.]+)([kmb])$/i.exec(text) ?? [];
  if (suffix) return Math.round(number(amount) * 1000 ** ("kmb".indexOf(suffix.toLowerCase()) + 1));
  return number(text.replace(/,(?=\d{3}(,|$))/g, ""));
}
