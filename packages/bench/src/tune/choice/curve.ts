// Time against memory size, estimated for choosing between sizes. No figure from here is ever reported.
import { average, quantile, sortedKnown } from "../../stats/distribution.ts";
import type { Evidence } from "./evidence.ts";

/** How much sandboxes on Lambda's usual kind of host differ. */
const USUAL_SPREAD = 0.02;
/** About one sandbox in ten is on another kind of host, 14% faster to 21% slower. */
const ODD_HOSTS = { share: 0.1, spread: 0.17 };
/** No host explains a wider gap between two sandboxes, so it is the function's own variation. */
const BEYOND_HOSTS = 0.25;
/** Where more memory stops bringing more CPU, for one to six threads. */
const SATURATIONS_MB = [1769, 3538, 5307, 7076, 10_240];
const ROUGHNESSES = [0.004, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64];
/** The fit has three free values, so fewer sizes than this cannot show that it holds. */
const FEWEST_TO_FIT = 5;
const SHORTEST_MS = 0.01;

export interface Level {
  memoryMB: number;
  timeMs: number;
  /** The standard error, as a share of the time. */
  error: number;
}

export interface Curve {
  levels: Level[];
  /** How far sizes stray from a smooth curve, as a share. A staircase strays far. */
  roughness: number;
  /** How much sandboxes of one size differ, as a share. */
  spread: number;
}

const median = (values: number[]): number => quantile(sortedKnown(values), 0.5) ?? 0;
const timesOf = ({ visits }: Evidence): number[] => visits.map(({ timeMs }) => Math.max(SHORTEST_MS, timeMs));
const sum = (values: number[]): number => values.reduce((all, value) => all + value, 0);

function spreadOf(sizes: Evidence[]): number {
  const gaps = sizes.map(timesOf).flatMap((times) => {
    const scale = average(times) * Math.SQRT2;
    return times.slice(1).map((ms, index) => Math.abs(ms - (times[index] as number)) / scale);
  });
  if (gaps.length === 0) return USUAL_SPREAD;
  const ownVariance = average(gaps.map((gap) => (gap > BEYOND_HOSTS ? gap ** 2 : 0)));
  return Math.sqrt(Math.max(USUAL_SPREAD, median(gaps) / 0.6745) ** 2 + ownVariance);
}

/**
 * Every size meets odd hosts equally often, so they say nothing about which size is best, and weigh little.
 * Where the function's own variation is wider than that of hosts, this is the plain mean.
 */
function levelOf(size: Evidence, spread: number): Level {
  const times = timesOf(size);
  const oddSpread = Math.hypot(spread, ODD_HOSTS.spread);
  const density = (gap: number, width: number): number => Math.exp(-0.5 * (gap / width) ** 2) / width;
  const weightOf = (gap: number): number => {
    const usual = (1 - ODD_HOSTS.share) * density(gap, spread);
    const chance = usual / (usual + ODD_HOSTS.share * density(gap, oddSpread)) || 0;
    return chance / spread ** 2 + (1 - chance) / oddSpread ** 2;
  };
  let timeMs = median(times);
  let weights: number[] = [];
  for (let pass = 0; pass < 4; pass++) {
    weights = times.map((ms) => weightOf(ms / timeMs - 1));
    timeMs = sum(times.map((ms, index) => ms * (weights[index] as number))) / sum(weights);
  }
  // Until two sandboxes agree, any of them may be the odd one.
  const agreed = sum(weights) * spread ** 2 > 1.4;
  const doubt = agreed ? 0 : ODD_HOSTS.share * ODD_HOSTS.spread ** 2;
  return { memoryMB: size.memoryMB, timeMs, error: Math.sqrt(1 / sum(weights) + doubt) };
}

interface Fit {
  timeMs(memoryMB: number): number;
  roughness: number;
  /** Twice the negative log-likelihood: the lower, the better. */
  misfit: number;
}

/** Weighted least squares for: time = waiting + work / memory, up to the size at which the CPU suffices. */
function fitOf(levels: Level[], saturationMB: number, roughness: number): Fit {
  const x = (memoryMB: number): number => 1 / Math.min(memoryMB, saturationMB);
  const variance = ({ error }: Level): number => error ** 2 + roughness ** 2;
  const total = (term: (x: number, y: number) => number): number =>
    sum(levels.map((each) => term(x(each.memoryMB), each.timeMs) / (variance(each) * each.timeMs ** 2)));
  const [n, sx, sy] = [total(() => 1), total((at) => at), total((_, y) => y)];
  const [sxx, sxy] = [total((at) => at * at), total((at, y) => at * y)];
  const slope = (n * sxy - sx * sy) / (n * sxx - sx * sx);
  const work = Math.min(sxy / sxx, Math.max(0, slope || 0));
  const waiting = Math.max(0, (sy - work * sx) / n);
  const timeMs = (memoryMB: number): number => waiting + work * x(memoryMB);
  const misfits = levels.map(
    (each) => Math.log(each.timeMs / timeMs(each.memoryMB)) ** 2 / variance(each) + Math.log(variance(each)),
  );
  return { timeMs, roughness, misfit: sum(misfits) };
}

/** More memory is never slower, so neighbours that seem so share their mean (isotonic regression). */
function neverSlower(levels: Level[]): Level[] {
  const pools: Level[][] = [];
  const timeOf = (pool: Level[]): number =>
    sum(pool.map(({ timeMs, error }) => timeMs / error ** 2)) / sum(pool.map(({ error }) => 1 / error ** 2));
  for (const level of levels) {
    let pool = [level];
    while (pools.length > 0 && timeOf(pools.at(-1) as Level[]) < timeOf(pool))
      pool = [...(pools.pop() as Level[]), ...pool];
    pools.push(pool);
  }
  // A size that is slower beyond doubt, for whatever reason, stays so.
  const pooled = (level: Level, timeMs: number): Level =>
    Math.abs(timeMs / level.timeMs - 1) < 4 * level.error ? { ...level, timeMs } : level;
  return pools.flatMap((pool) => pool.map((level) => pooled(level, timeOf(pool))));
}

/** Each size's own level, drawn towards the smooth curve as far as all sizes bear that curve out. */
export function curveOf(sizes: Evidence[]): Curve {
  const spread = spreadOf(sizes);
  const levels = sizes.map((size) => levelOf(size, spread));
  if (levels.length < FEWEST_TO_FIT) return { levels, spread, roughness: 1 };
  const fit = SATURATIONS_MB.flatMap((saturationMB) =>
    ROUGHNESSES.map((roughness) => fitOf(levels, saturationMB, roughness)),
  ).reduce((best, each) => (each.misfit < best.misfit ? each : best));
  const fitVariance = 2 / sum(levels.map(({ error }) => 1 / (error ** 2 + fit.roughness ** 2)));
  const drawn = levels.map(({ memoryMB, timeMs, error }) => {
    const trust = fit.roughness ** 2 / (fit.roughness ** 2 + error ** 2);
    return {
      memoryMB,
      timeMs: timeMs ** trust * fit.timeMs(memoryMB) ** (1 - trust),
      error: Math.sqrt(trust * error ** 2 + (1 - trust) ** 2 * fitVariance),
    };
  });
  return { levels: neverSlower(drawn), spread, roughness: fit.roughness };
}
