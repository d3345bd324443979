const { TestEnvironment } = require("jest-environment-node");
const { reasonToSkip } = require("./not-offered");
const { addResult } = require("./report");

/** A test may wait this long for a free site. Its own waits have their limits. */
const TIMEOUT_MS = 24 * 3_600_000;

/** Jest has no way for a test to skip itself once it runs, which is when it learns what the lab lacks. */
module.exports = class extends TestEnvironment {
  handleTestEvent({ name, test }) {
    if (name === "test_start") test.timeout = TIMEOUT_MS;
    if (name !== "test_done") return;
    const errors = test.errors.map((it) => (Array.isArray(it) ? it[0] : it));
    const reason = errors.length > 0 && errors.every(reasonToSkip) && reasonToSkip(errors[0]);
    const result = { group: "Tests", title: test.name };
    if (reason) Object.assign(test, { errors: [], status: "skip" });
    if (reason) addResult({ ...result, outcome: "skipped", reason });
    else if (errors.length > 0) addResult({ ...result, outcome: "failed", reason: errors[0]?.message });
    else addResult({ ...result, outcome: "passed" });
  }
};
