import type { Architecture } from "@lambda-bench/workloads/catalogue";

/** First-tier, on-demand prices in US dollars. */
export interface Price {
  usdPerGBSecond: number;
  usdPerMillionRequests: number;
  /** True where some part is not known for the region, and was derived from other prices. */
  assumed: boolean;
}

type Rates = [x86: number, arm64: number | null, millionRequests: number | null];

const BASE = [0.0000166667, 0.0000133334, 0.2] as const satisfies Rates;
const REGIONS: [names: string, rates: Rates][] = [
  ["us-east-1 us-east-2 us-west-1 us-west-2 ca-central-1 sa-east-1", [...BASE]],
  ["eu-west-1 eu-west-2 eu-west-3 eu-central-1 eu-north-1", [...BASE]],
  ["ap-south-1 ap-northeast-1 ap-northeast-2 ap-northeast-3", [...BASE]],
  ["ap-southeast-1 ap-southeast-2 ap-southeast-3 ap-southeast-4", [...BASE]],
  ["ap-south-2 ca-west-1 eu-south-2", [BASE[0], null, 0.2]],
  ["us-gov-east-1 us-gov-west-1", [BASE[0], null, null]],
  ["ap-southeast-5", [0.000015, 0.000012, 0.18]],
  ["il-central-1", [0.0000175, null, 0.21]],
  ["eu-central-2", [0.0000183334, 0.0000146667, 0.22]],
  ["eu-south-1", [0.0000195172, 0.0000156138, 0.23]],
  ["me-south-1 me-central-1", [0.0000206667, 0.0000165334, 0.25]],
  ["af-south-1", [0.0000221, 0.00001768, 0.27]],
  ["ap-east-1", [0.00002292, 0.0000183, 0.28]],
];
const RATES = new Map(REGIONS.flatMap(([names, rates]) => names.split(" ").map((name) => [name, rates])));

/** A region that is unknown, or billed in another currency, gets the price of us-east-1, marked as assumed. */
export function priceOf(region: string, architecture: Architecture): Price {
  const [x86, arm64, requests] = RATES.get(region) ?? [null, null, null];
  const known = architecture === "arm64" ? arm64 : x86;
  const share = architecture === "arm64" ? BASE[1] / BASE[0] : 1;
  return {
    usdPerGBSecond: known ?? (x86 ?? BASE[0]) * share,
    usdPerMillionRequests: requests ?? BASE[2],
    assumed: known === null || requests === null,
  };
}

/** `billedMs` is the total over `invocations`, as Lambda reports it: init and restore are already in it. */
export function costUsd(price: Price, memoryMB: number, billedMs: number, invocations = 1): number {
  const gbSeconds = (billedMs / 1000) * (memoryMB / 1024);
  return gbSeconds * price.usdPerGBSecond + (invocations * price.usdPerMillionRequests) / 1e6;
}

export function usdPerMillion(price: Price, memoryMB: number, meanBilledMs: number): number {
  return costUsd(price, memoryMB, meanBilledMs) * 1e6;
}
