module.exports = {
  testEnvironment: "node",
  roots: ["<rootDir>/tests"],
  testMatch: ["**/*.test.ts"],
  transform: {
    "/sdk/.*\\.ts$": "<rootDir>/tests/support/sdk-transformer.js",
    "\\.ts$": [
      "@swc/jest",
      { jsc: { target: "es2022", parser: { syntax: "typescript" } }, module: { type: "commonjs" } },
    ],
  },
  moduleNameMapper: {
    "^pulumi-ovirt$": "<rootDir>/index.ts",
    "^pulumi-ovirt/simulator$": "<rootDir>/simulator/index.ts",
  },
  globalSetup: "<rootDir>/tests/support/global-setup.js",
  // A test that fails before it closes its servers must not hang the run.
  forceExit: true,
  testTimeout: 180_000,
};
