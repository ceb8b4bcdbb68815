// One process, so that the signals which npm passes on reach the service itself.
const { ppid } = process;
await import('./setup.mjs');
// npm was stopped meanwhile, and its shell has not passed that on.
if (process.ppid !== ppid) process.exit(1);
await import('../dist/main.js');
