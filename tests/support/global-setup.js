const { execFileSync } = require("node:child_process");
const { delimiter, join } = require("node:path");
const hideEngineSettings = require("./engine-settings");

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
