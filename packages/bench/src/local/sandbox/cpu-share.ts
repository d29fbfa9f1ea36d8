const MB_PER_VCPU = 1769;
/** Lambda grants CPU time by periods of this length, and what one leaves unused is lost. */
const PERIOD_MS = 20;
/** The CPU time that a sandbox can save up between invocations. */
const IDLE_CREDIT_MS = 1;

/** A sandbox's account of CPU time: it earns its share of the time that passes, and spends what it uses. */
export class CpuShare {
  readonly share: number;
  private balanceMs = IDLE_CREDIT_MS;
  private last: { atMs: number; cpuMs: number } | undefined;

  constructor(memoryMB: number) {
    this.share = memoryMB / MB_PER_VCPU;
  }

  /** Starts an invocation. CPU time used before it, which is to say in init, is free. */
  open(atMs: number, cpuMs: number): void {
    const earnedMs = (atMs - (this.last?.atMs ?? atMs)) * this.share;
    this.balanceMs = Math.min(this.balanceMs + earnedMs, IDLE_CREDIT_MS);
    this.last = { atMs, cpuMs };
  }

  /** How long the sandbox must now stand still to be within its share. `cpuMs` is its total so far. */
  charge(atMs: number, cpuMs: number, wasPaused: boolean): number {
    const last = this.last ?? { atMs, cpuMs };
    const balanceMs = this.balanceMs + (atMs - last.atMs) * this.share - (cpuMs - last.cpuMs);
    // A pause that ran over is our fault, so the sandbox keeps what it earned in it.
    const mostMs = wasPaused ? balanceMs : Math.max(this.balanceMs, PERIOD_MS * this.share);
    this.balanceMs = Math.min(balanceMs, mostMs);
    this.last = { atMs, cpuMs };
    return Math.max(0, -this.balanceMs / this.share);
  }
}
