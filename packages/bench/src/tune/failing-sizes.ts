// Failed invocations enter no figure, so a size at which the function often fails would look cheap.
import { formatCount } from "../report/format.ts";
import { type Attempts, chanceOfRise } from "../stats/failure-rate.ts";
import type { Configuration } from "../store/configuration.ts";
import type { RecordOf } from "../store/records.ts";
import type { Study } from "./study.ts";

/** Strict, since it is tested again after every round. */
const CHANCE = 0.01;

function attemptsOf(sizes: Configuration[]): Attempts {
  const attempts = { failed: 0, total: 0 };
  for (const { cold, warm, excluded } of sizes) {
    attempts.failed += excluded.error;
    attempts.total += excluded.error + excluded.neither + cold.durationMs.length + warm.durationMs.length;
  }
  return attempts;
}

const tally = ({ failed, total }: Attempts): string => `${formatCount(failed)} of ${formatCount(total)}`;

/** A finding for each size that fails clearly more often than the larger ones. */
export function failingSizes(study: Study): RecordOf<"finding">[] {
  const open = study.configurations().filter(({ finding }) => !finding);
  return open.flatMap((size, index) => {
    const [own, larger] = [attemptsOf([size]), attemptsOf(open.slice(index + 1))];
    if (own.failed === 0 || chanceOfRise(larger, own) >= CHANCE) return [];
    const message = `${tally(own)} invocations ended in an error, against ${tally(larger)} at larger sizes.`;
    return { type: "finding", subject: size.subject.id, memoryMB: size.memoryMB, outcome: "error", message };
  });
}

/** Says so if a size failed more often than today's, even where chance could explain that. */
export function failureDoubt(study: Study, memoryMB: number): string | null {
  const { todayMB } = study.aim;
  const own = attemptsOf([study.at(memoryMB)]);
  const today = attemptsOf(todayMB === null ? [] : [study.at(todayMB)]);
  if (!(own.failed / own.total > today.failed / Math.max(1, today.total))) return null;
  const against = today.total > 0 ? `, against ${tally(today)} at today's size` : "";
  return `At ${memoryMB} MB, ${tally(own)} invocations failed${against}.`;
}
