/** The team's shared history. The deployment and the store both take its keys from here. */
export const RESULTS_TABLE = { hashKey: "pk", rangeKey: "sk" } as const;

/** Where the light workload writes. Its handlers find the table's name in `nameVariable`. */
export const SCRATCH_TABLE = {
  hashKey: "pk",
  rangeKey: "sk",
  ttlAttribute: "expiresAt",
  nameVariable: "SCRATCH_TABLE",
} as const;
