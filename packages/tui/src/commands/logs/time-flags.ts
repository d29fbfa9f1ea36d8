import { InvalidArgumentError } from "commander";

const UNIT_MS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const SPAN = /^(\d+(?:\.\d+)?) ?(ms|s|m|min|h|d|w)$/;

/** `90s` gives 90000. A bare number could be in any unit, so it is refused. */
export function span(text: string): number {
  const [, amount, unit] = SPAN.exec(text.trim()) ?? [];
  if (!unit)
    throw new InvalidArgumentError("Give a length of time with its unit, such as 500ms, 330s or 6m.");
  return Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS];
}

/** A time so long ago, or a date and time that are in UTC unless they say otherwise. */
export function moment(text: string): Date {
  const [, day, clock = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::[\d.]+)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text.trim()) ?? [];
  // Date reads 30 February as 2 March.
  const exists = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  const date = new Date(
    SPAN.test(text.trim()) ? Date.now() - span(text) : exists ? `${day}T${clock}${zone}` : "",
  );
  if (!Number.isNaN(date.getTime())) return date;
  throw new InvalidArgumentError(
    "Give a time ago, such as 30m, 24h or 7d, or a UTC time such as 2026-12-20T10:00.",
  );
}
