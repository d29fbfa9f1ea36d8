/** Starts the name of every temporary copy, so that IAM can confine `tune` and `logs` can leave copies out. */
export const COPY_PREFIX = "lambda-bench-tune-";

export function isCopyName(name: string): boolean {
  return name.startsWith(COPY_PREFIX);
}
