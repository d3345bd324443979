const { default: Sequencer } = require("@jest/test-sequencer");

/** With no earlier run to go by, jest guesses a file's time from its size, and these small files would start last. */
const LONG =
  /\/(install|slow-storage|engine-3\.6|site|environment|strategies|interruption|lifecycle(-\d+)?)\.test\.ts$/;

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).toSorted((a, b) => LONG.test(b.path) - LONG.test(a.path));
  }
};
