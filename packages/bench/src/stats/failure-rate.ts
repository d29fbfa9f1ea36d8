export interface Attempts {
  failed: number;
  total: number;
}

/** The chance that `after` gets this many of all failures, or more, if nothing changed: Fisher's exact test, one-sided. */
export function chanceOfRise(before: Attempts, after: Attempts): number {
  const failures = before.failed + after.failed;
  const fewest = Math.max(0, failures - before.total);
  // Each split's weight follows from the one before. Logarithms keep large counts from overflowing.
  const logWeights = [0];
  let [current, greatest] = [0, 0];
  for (let own = fewest; own < Math.min(failures, after.total); own += 1) {
    current += Math.log(
      ((after.total - own) * (failures - own)) / ((own + 1) * (before.total - failures + own + 1)),
    );
    greatest = Math.max(greatest, current);
    logWeights.push(current);
  }
  const weightFrom = (start: number): number =>
    logWeights.slice(start).reduce((sum, each) => sum + Math.exp(each - greatest), 0);
  return weightFrom(after.failed - fewest) / weightFrom(0);
}
