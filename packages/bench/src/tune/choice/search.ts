// Finds the best size from 128 to 10,240 MB: scout, refine where the best may be, and confirm afresh.
import { type Aim, type Candidate, choose, least } from "./candidates.ts";
import type { Evidence } from "./evidence.ts";
import { gapsOf, sizesWithin } from "./gaps.ts";
import { type Agenda, repeated, Stages } from "./stages.ts";
import { LARGEST_MB, type Survey, surveyOf } from "./survey.ts";

const SCOUTS_MB = [128, 256, 512, 1024, 1769, 3008];
const LARGER_MB = [4096, 5307, 7076, LARGEST_MB];
/** Rounds for scouting and refining. With the confirmations, the default search stays within 230 invocations. */
const EXPLORING_ROUNDS = 61;
const MOST_STAGES = 8;
const ROUNDS_IN_A_STAGE = 6;
const MOST_CONFIRMATIONS = 2;
/** Scores this close are a tie. */
const MARGIN = 0.01;
/** A size whose error is below this needs no more sandboxes. */
const KNOWN_WELL = 0.009;
/** More memory that gained less than this is taken to have stopped helping. */
const STILL_FALLING = 0.92;

export interface SearchTerms extends Aim {
  /** How many new sandboxes confirm the winner. */
  sandboxes: number;
  precision: number | null;
}

export interface SearchState extends Agenda {
  /** Once the search is over. The visits before `firstFresh` helped to choose it, and so flatter it. */
  winner: { memoryMB: number; firstFresh: number } | null;
}

/** The sizes that a search starts with. Today's takes the place of one that is much like it. */
export function scoutsOf(todayMB: number | null): number[] {
  if (todayMB === null) return SCOUTS_MB;
  const isLike = (size: number): boolean => ![128, 1769].includes(size) && Math.abs(size / todayMB - 1) < 0.2;
  return [...new Set([...SCOUTS_MB.filter((size) => !isLike(size)), todayMB])].sort((a, b) => a - b);
}

/** Without `--precision`, and unless a winner turns out to fail. */
export const mostSearchRounds = (sandboxes: number): number =>
  EXPLORING_ROUNDS + (MOST_CONFIRMATIONS + 1) * sandboxes;

/** One sandbox may have been lucky, so it leads only where there is nothing else. */
function leaderOf({ eligible }: Survey, { goal }: Aim): Candidate | undefined {
  const repeatedly = eligible.filter((each) => each.sandboxes > 1);
  return choose(repeatedly.length > 0 ? repeatedly : eligible, goal, MARGIN);
}

function largerSizes({ candidates, capped, failedMB }: Survey, triedMB: number): number[] {
  const top = candidates.at(-1);
  const below = candidates.findLast((each) => top && each.memoryMB * 1.25 < top.memoryMB);
  const falling = top ? !below || top.timeMs < STILL_FALLING * below.timeMs : failedMB !== null;
  return falling && !capped ? LARGER_MB.filter((size) => size > 1.05 * triedMB).slice(0, 2) : [];
}

function newSizes(survey: Survey, aim: Aim, best: number, isFirst: boolean): number[] {
  // A few scouts can lie on a smooth curve by chance.
  const gaps = gapsOf(survey, aim, isFirst ? 1 : survey.curve.roughness)
    .filter((gap) => gap.hope < best * (1 - 1.5 * MARGIN))
    .sort((a, b) => a.hope - b.hope)
    .slice(0, ROUNDS_IN_A_STAGE);
  const shares = gaps.map((gap) => ({ gap, count: 0, gain: 1 - gap.hope / best }));
  for (let given = 0; given < ROUNDS_IN_A_STAGE; given++) {
    const open = shares.filter(({ count, gain }) => count < 3 && gain / (count + 1) > MARGIN);
    const neediest = least(open, ({ count, gain }) => -gain / (count + 1));
    if (neediest) neediest.count += 1;
  }
  return shares.flatMap(({ gap, count }) => {
    if (count === 0 || gap.fromMB !== survey.floorMB - 1) return sizesWithin(gap, count);
    return [survey.floorMB, ...sizesWithin(gap, count - 1)];
  });
}

/** The sizes that could be the best, and are not yet known well enough to say. */
function contenders({ eligible }: Survey, best: number): number[] {
  const hope = ({ score, error }: Candidate): number => score * (1 - 1.5 * error);
  const close = eligible.filter((each) => hope(each) < best * (1 + MARGIN));
  if (close.length === 1 && close[0]?.sandboxes !== 1) return [];
  return close
    .filter((each) => each.error > KNOWN_WELL || each.sandboxes === 1)
    .sort((a, b) => a.score * (1 - a.error / 2) - b.score * (1 - b.error / 2))
    .slice(0, ROUNDS_IN_A_STAGE)
    .map((each) => each.memoryMB);
}

function refinement(stages: Stages, aim: Aim, stage: number): number[] {
  const seen = stages.seen();
  const survey = surveyOf(seen, aim);
  const known = survey.eligible.filter((each) => each.sandboxes > 1);
  const best = Math.min(...(known.length > 0 ? known : survey.eligible).map((each) => each.score));
  const left = EXPLORING_ROUNDS - stages.count();
  const larger = largerSizes(survey, seen.at(-1)?.memoryMB ?? 0);
  // The last stage is for repeats alone, since one sandbox cannot make a winner.
  const isLast = stage === MOST_STAGES - 1 || left <= ROUNDS_IN_A_STAGE;
  const between = isLast ? [] : newSizes(survey, aim, best, stage === 0);
  const untried = [...larger, ...larger, ...between].filter((size) => stages.count(size) === 0);
  return [...contenders(survey, best), ...untried].slice(0, left);
}

/** The slowest rounds go first, so that a stage does not end on one of them alone. */
const agendaOf = (owed: number[], laterRounds: number): SearchState => ({
  rounds: owed.toSorted((a, b) => a - b),
  laterRounds,
  winner: null,
});

function confirmation(stages: Stages, all: Evidence[], terms: SearchTerms): SearchState {
  const { sandboxes, precision, todayMB } = terms;
  const findings = new Map(all.map((size) => [size.memoryMB, size.finding]));
  const surveyNow = (): Survey =>
    surveyOf(
      stages.seen().map((size) => ({ ...size, finding: findings.get(size.memoryMB) ?? null })),
      terms,
    );
  for (let attempt = 1; ; attempt++) {
    const leader = leaderOf(surveyNow(), terms);
    if (!leader) return agendaOf([], 0);
    const { memoryMB } = leader;
    const firstFresh = stages.count(memoryMB);
    const today =
      todayMB === null || leader.isToday ? [] : repeated(todayMB, sandboxes - stages.count(todayMB));
    const owed = stages.ask([...repeated(memoryMB, sandboxes), ...today]);
    if (owed.length > 0) return agendaOf(owed, 0);

    const survey = surveyNow();
    const confirmed = survey.eligible.find((each) => each.memoryMB === memoryMB);
    const rival = leaderOf(survey, terms);
    if (!confirmed || !rival) continue;
    if (confirmed.score > rival.score * (1 + MARGIN / 2) && attempt < MOST_CONFIRMATIONS) continue;
    const more = stages.askForPrecision([memoryMB], precision, firstFresh);
    return more.length > 0 ? agendaOf(more, 0) : { ...agendaOf([], 0), winner: { memoryMB, firstFresh } };
  }
}

/** What the search needs next, given all that has been measured on one architecture. */
export function search(all: Evidence[], terms: SearchTerms): SearchState {
  const stages = new Stages(all);
  const scouts = scoutsOf(terms.todayMB);
  let owed = stages.ask([...scouts, ...scouts]);
  for (let stage = 0; owed.length === 0; stage++) {
    const sizes = stage < MOST_STAGES ? refinement(stages, terms, stage) : [];
    if (sizes.length === 0) return confirmation(stages, all, terms);
    owed = stages.ask(sizes);
  }
  return agendaOf(owed, Math.ceil((EXPLORING_ROUNDS - stages.count()) / 2) + 2 * terms.sandboxes);
}
