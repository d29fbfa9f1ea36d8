import fc from "fast-check";
import { expect, test } from "vitest";
import { CpuShare } from "../../src/local/sandbox/cpu-share.ts";
import { CrowdingWatch } from "../../src/local/sandbox/crowding.ts";

test("busy work takes 1769 / MB times as long, however late the timers are", () => {
  const slices = fc.array(fc.record({ runMs: fc.integer({ min: 1, max: 15 }), lateMs: fc.nat(30) }), {
    minLength: 1,
  });
  const property = fc.property(fc.integer({ min: 128, max: 1769 }), slices, (memoryMB, steps) => {
    const share = new CpuShare(memoryMB);
    let [nowMs, cpuMs] = [0, 0];
    share.open(nowMs, cpuMs);
    for (const { runMs, lateMs } of steps) {
      nowMs += runMs;
      cpuMs += runMs;
      const owedMs = share.pauseMs(nowMs, cpuMs, false);
      if (owedMs === 0) continue;
      nowMs += owedMs + lateMs;
      expect(share.pauseMs(nowMs, cpuMs, true)).toBe(0);
    }
    nowMs += share.charge(nowMs, cpuMs, false);
    const idealMs = ((cpuMs - 1) * 1769) / memoryMB;
    expect(nowMs).toBeGreaterThan(idealMs - 1e-6);
    expect(nowMs).toBeLessThan(idealMs + 30 + 1769 / memoryMB);
  });
  fc.assert(property, { seed: 1 });
});

test("a pause comes only after a long run, and waiting pays back no more than one tick of it", () => {
  const share = new CpuShare(1769 / 10);
  share.open(0, 0);
  for (const ms of [4, 8, 12, 16, 20]) expect(share.pauseMs(ms, ms, false)).toBe(0);
  expect(share.pauseMs(60, 20, false)).toBe(0);
  // 26 ms of work at a tenth takes 260 ms, less 1 ms of credit. The 40 ms of waiting paid for one tick.
  expect(66 + share.pauseMs(66, 26, false)).toBeCloseTo(250);
  expect(share.pauseMs(250, 26, true)).toBe(0);

  for (const ms of [4, 8, 12, 16, 20]) share.pauseMs(250 + ms, 26 + ms, false);
  expect(share.charge(1270, 46, false)).toBeCloseTo(120);
});

test("waiting saves up no more than one period's CPU time, and idling one millisecond's", () => {
  const share = new CpuShare(1769 / 2);
  share.open(0, 500);
  expect(share.charge(1000, 500, false)).toBe(0);
  expect(share.charge(1030, 530, false)).toBe(10);
  share.open(60_000, 530);
  expect(share.charge(60_010, 540, false)).toBe(8);
});

test("a busy machine is mentioned once, and a stray delay not at all", () => {
  const notices = [];
  const watch = new CrowdingWatch((notice) => notices.push(notice));
  watch.add(10, 9);
  for (let done = 0; done < 100; done++) watch.add(500, 20);
  expect(notices).toEqual([]);
  for (let done = 0; done < 20; done++) watch.add(500, 250);
  expect(notices).toEqual([expect.stringContaining("50% of their time")]);
});
