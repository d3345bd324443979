/** For everyday work: the tests that run in process, with no outside tool, and that take seconds. */
module.exports = {
  ...require("./jest.config"),
  globalSetup: "<rootDir>/tests/support/engine-settings.js",
  testMatch: [
    "**/tests/api/!(older-engines).test.ts",
    "**/tests/core/!(protocol).test.ts",
    "**/tests/replay/*.test.ts",
    "**/*.simulator.test.ts",
    "**/tests/{access,grouping,network,templates}/lifecycle*.test.ts",
    "**/tests/vm/data.test.ts",
    "**/tests/{lifecycle,data-safety}/coverage.test.ts",
    "**/tests/{release/schema,docs/reference}.test.ts",
  ],
};
