/** No test may reach the engine that the shell is set up for, except the one that is asked to. */
module.exports = function hideEngineSettings() {
  const settings = Object.entries(process.env).filter(([name]) => name.startsWith("OVIRT_"));
  if (process.env.OVIRT_LIVE_TEST === "1") process.env.LIVE_ENGINE = JSON.stringify(Object.fromEntries(settings));
  for (const [name] of settings) delete process.env[name];
};
