import { type Random, shuffled } from "../../stats/seeded.ts";
import type { WeightedEvent } from "./read.ts";

const LONGEST_ROUND = 100;

/** How many warm invocations, `atLeast` or more, let every sandbox meet even the rarest event in its share. */
export function warmForMix(events: WeightedEvent[], atLeast: number): number {
  const weights = events.map(({ weight }) => weight);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const isFair = (count: number): boolean =>
    weights.every((weight) => {
      const due = (count * weight) / total;
      return Math.abs(Math.round(due) - due) <= 0.05 * due;
    });
  let count = atLeast;
  while (count < LONGEST_ROUND && !isFair(count)) count += 1;
  return count;
}

/** Deals events so that, however many have been dealt, each is as near its share as it can be. */
export class Dealer {
  readonly #owed: { event: WeightedEvent; credit: number }[];
  readonly #total: number;

  /** `dealt` is how many an earlier process of the run has sent. */
  constructor(
    events: WeightedEvent[],
    readonly random: Random,
    dealt: number,
  ) {
    this.#owed = events.map((event) => ({ event, credit: 0 }));
    this.#total = events.reduce((sum, { weight }) => sum + weight, 0);
    this.deal(dealt);
  }

  deal(count: number): Buffer[] {
    const hand = Array.from({ length: count }, () => {
      for (const each of this.#owed) each.credit += each.event.weight;
      const next = this.#owed.reduce((most, each) => (each.credit > most.credit ? each : most));
      next.credit -= this.#total;
      return next.event.bytes;
    });
    return shuffled(hand, this.random);
  }
}
