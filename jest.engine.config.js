const usual = require("./jest.config");

/** The tests that need no injected fault, on a real engine: see docs/real-engine.md. */
module.exports = {
  ...usual,
  setupFiles: [...usual.setupFiles, "<rootDir>/tests/lab/set-up.ts"],
  testEnvironment: "<rootDir>/tests/lab/environment.js",
  globalSetup: "<rootDir>/tests/lab/global-setup.js",
  globalTeardown: "<rootDir>/tests/lab/global-teardown.js",
  maxConcurrency: 26,
  testMatch: ["**/lifecycle?(-*).test.ts", "**/tests/sweeps/*.test.ts", "**/tests/acceptance/!(older-engines).test.ts"],
};
