// Preloaded into each plugin process, to report what it used.
process.on("exit", () => {
  const fs = process.getBuiltinModule("fs");
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  // On Linux, maxRSS starts from the size of the parent.
  const peak = process.platform === "linux" ? /VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status"))[1] : maxRSS;
  const usage = { cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: (peak * 1024) / 1e6 };
  fs.appendFileSync(process.env.PLUGIN_USAGE_FILE, `${JSON.stringify(usage)}\n`);
});
