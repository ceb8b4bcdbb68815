// Loaded into a process with --require: it waits as long as the test that launched it does.
const { timings } = require('../../packages/engine/dist/kernel/timings');

Object.assign(timings, JSON.parse(process.env.TEST_TIMINGS));
