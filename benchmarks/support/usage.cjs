// Preloaded into a measured process, to leave its CPU time and peak memory in USAGE_FILE.
process.on("exit", () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const usage = { cpuMs: (userCPUTime + systemCPUTime) / 1000, peakMB: maxRSS / 1024 };
  require("node:fs").writeFileSync(process.env.USAGE_FILE, JSON.stringify(usage));
});
