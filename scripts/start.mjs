// One process, so that the signals which npm passes on reach the service itself.
await import('./setup.mjs');
await import('../dist/main.js');
