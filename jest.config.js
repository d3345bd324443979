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
  setupFiles: ["<rootDir>/tests/support/front-end.ts"],
  // A test that fails before it closes its servers must not hang the run.
  forceExit: true,
  // Many tests wait on the simulator or on another process, so more workers than cores keep the cores busy.
  maxWorkers: 4,
  testSequencer: "<rootDir>/tests/support/sequencer.js",
  workerIdleMemoryLimit: "1GB",
  testTimeout: 180_000,
};
