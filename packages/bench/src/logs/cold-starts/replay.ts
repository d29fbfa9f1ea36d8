// Plays real arrivals against a model of Lambda: a call takes a free provisioned sandbox, else the on-demand
// one that was used last, else a new one. An on-demand sandbox ends once it has been idle for long enough.
import type { Window } from "../timeline.ts";
import { MinHeap } from "./min-heap.ts";

/** A ping is taken to return at once, and Lambda bills at least this. */
export const PING_MS = 1;

/** Invocations in order of arrival, as lists of equal length. */
export interface Arrivals {
  at: ArrayLike<number>;
  /** The duration in a warm sandbox. */
  durationMs: ArrayLike<number>;
  /** How long it keeps a warm sandbox from the next call: the duration, less any overlap that rounding made. */
  busyMs: ArrayLike<number>;
  /** 1 where it really was a cold start. */
  seenCold: ArrayLike<number>;
}

/** What each real cold start added to its invocation, in order of arrival. */
export interface Penalties {
  waitMs: ArrayLike<number>;
  billedMs: ArrayLike<number>;
}

export interface Scenario {
  window: Window;
  idleMs: number;
  penalties: Penalties;
  provisioned: number;
  pingEveryMs: number | null;
}

export interface Replay {
  coldStarts: number;
  /** Those that were cold in the logs too. */
  agreed: number;
  /** What callers wait, init included. */
  p99Ms: number;
  /** Billed at the on-demand rate, pings included. */
  onDemandMs: number;
  /** Billed at the rate for provisioned sandboxes. */
  provisionedMs: number;
  pings: number;
  coldPings: number;
}

/** Lambda rounds up. The margin keeps a sum such as 0.1 + 2.9 from being billed as 4. */
const billed = (ms: number): number => Math.max(1, Math.ceil(ms - 1e-6));

class OnDemandPool {
  readonly #busyUntil = new MinHeap();
  /** When each idle sandbox was last used, the latest last. */
  readonly #idleSince: number[] = [];

  constructor(private readonly idleMs: number) {}

  /** Takes a warm sandbox, if there is one. */
  take(at: number): boolean {
    while (this.#busyUntil.least <= at) this.#idleSince.push(this.#busyUntil.pop());
    const since = this.#idleSince.pop();
    if (since === undefined) return false;
    if (at - since <= this.idleMs) return true;
    this.#idleSince.length = 0;
    return false;
  }

  release(at: number): void {
    this.#busyUntil.push(at);
  }
}

/** The 99th percentile of `count` values, keeping only the slowest hundredth. It interpolates as `quantile` does. */
class SlowestShare {
  readonly #slowest = new MinHeap();
  readonly #rank: number;
  readonly #kept: number;

  constructor(count: number) {
    this.#rank = 0.99 * (count - 1);
    this.#kept = count - Math.floor(this.#rank);
  }

  add(ms: number): void {
    if (this.#slowest.size === this.#kept) {
      if (ms <= this.#slowest.least) return;
      this.#slowest.pop();
    }
    this.#slowest.push(ms);
  }

  finish(): number {
    const below = this.#slowest.pop();
    return this.#slowest.size === 0 ? below : below + (this.#slowest.least - below) * (this.#rank % 1);
  }
}

export function replay(arrivals: Arrivals, scenario: Scenario): Replay {
  const { window, idleMs, penalties, provisioned, pingEveryMs } = scenario;
  const result = {
    coldStarts: 0,
    agreed: 0,
    p99Ms: 0,
    onDemandMs: 0,
    provisionedMs: 0,
    pings: 0,
    coldPings: 0,
  };
  const pool = new OnDemandPool(idleMs);
  const provisionedUntil = new MinHeap();
  const waits = new SlowestShare(arrivals.at.length);
  // A call that was not really cold borrows the real cold starts' penalties in turn.
  let borrowed = 0;
  const borrow = (): number => borrowed++ % Math.max(1, penalties.waitMs.length);

  // The pings began before the window did, so one sandbox is warm from the start.
  if (pingEveryMs !== null) pool.release(window.from);
  let nextPing = window.from + (pingEveryMs ?? Number.POSITIVE_INFINITY);
  const pingUntil = (time: number): void => {
    for (; nextPing < time; nextPing += pingEveryMs ?? 0) {
      const penalty = pool.take(nextPing) ? -1 : borrow();
      result.pings += 1;
      result.coldPings += penalty < 0 ? 0 : 1;
      result.onDemandMs += billed(PING_MS + (penalty < 0 ? 0 : (penalties.billedMs[penalty] ?? 0)));
      pool.release(nextPing + PING_MS + (penalty < 0 ? 0 : (penalties.waitMs[penalty] ?? 0)));
    }
  };

  let seen = 0;
  for (let index = 0; index < arrivals.at.length; index++) {
    const at = arrivals.at[index] ?? 0;
    const durationMs = arrivals.durationMs[index] ?? 0;
    const freeAt = at + (arrivals.busyMs[index] ?? 0);
    const ownPenalty = arrivals.seenCold[index] ? seen++ : -1;
    if (nextPing < at) pingUntil(at);
    while (provisionedUntil.least <= at) provisionedUntil.pop();
    if (provisionedUntil.size < provisioned) {
      provisionedUntil.push(freeAt);
      result.provisionedMs += billed(durationMs);
      waits.add(durationMs);
      continue;
    }
    let waitMs = 0;
    let billedMs = 0;
    // Early in the window, a call that really was warm met a sandbox from before the logs begin.
    if (!pool.take(at) && (ownPenalty >= 0 || at - window.from > idleMs)) {
      const penalty = ownPenalty >= 0 ? ownPenalty : borrow();
      waitMs = penalties.waitMs[penalty] ?? 0;
      billedMs = penalties.billedMs[penalty] ?? 0;
      result.coldStarts += 1;
      result.agreed += ownPenalty >= 0 ? 1 : 0;
    }
    pool.release(freeAt + waitMs);
    result.onDemandMs += billed(durationMs + billedMs);
    waits.add(durationMs + waitMs);
  }
  pingUntil(window.to);
  result.p99Ms = waits.finish();
  return result;
}
