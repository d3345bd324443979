const { execFileSync } = require("node:child_process");
const { delimiter, join } = require("node:path");

/** No test may reach the engine that the shell is set up for, except the one that is asked to. */
function hideEngineSettings() {
  const settings = Object.entries(process.env).filter(([name]) => name.startsWith("OVIRT_"));
  if (process.env.OVIRT_LIVE_TEST === "1") process.env.LIVE_ENGINE = JSON.stringify(Object.fromEntries(settings));
  for (const [name] of settings) delete process.env[name];
}

module.exports = () => {
  hideEngineSettings();
  const script = join(__dirname, "../../scripts/prepare-tests.ts");
  const folder = execFileSync(process.execPath, [require.resolve("tsx/cli"), script], {
    encoding: "utf8",
    stdio: ["inherit", "pipe", "inherit"],
  });
  // A test's own process.env is a copy, which the processes that it starts do not inherit.
  process.env.PATH = folder.trim() + delimiter + process.env.PATH;
};
