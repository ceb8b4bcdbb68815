// With no earlier run to go by, Jest takes a file's size for its duration. These files are small and
// long, so one of them would begin last and keep the run going while the other workers are idle.
const { default: Sequencer } = require('@jest/test-sequencer');

const isLong = ({ path }) => /[/\\]test[/\\](package|chaos|browser|slow)[/\\]/.test(path);

module.exports = class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isLong(b) - isLong(a));
  }
};
