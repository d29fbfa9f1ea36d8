import { seededRandom, shuffled } from "../../stats/seeded.ts";
import type { LanePlan, Plan } from "../../store/records.ts";
import type { Evidence } from "./evidence.ts";
import { type Agenda, Stages } from "./stages.ts";

/** Measures the given sizes in shuffled passes, so that drift over time spreads evenly. */
export function sweep(all: Evidence[], lane: LanePlan, { seed, precision }: Plan): Agenda {
  const stages = new Stages(all);
  const random = seededRandom(seed);
  const passes = Array.from({ length: lane.sandboxes }, () => shuffled(lane.memorySizesMB, random));
  const owed = stages.ask(passes.flat());
  const rounds =
    owed.length > 0 ? owed : shuffled(stages.askForPrecision(lane.memorySizesMB, precision), random);
  return { rounds, laterRounds: 0 };
}
