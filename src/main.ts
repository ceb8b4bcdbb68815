#!/usr/bin/env node
import 'reflect-metadata';
import { setFlagsFromString } from 'node:v8';
import { run } from './cli/run';

// On a large machine V8 lets the heap grow fourfold between full collections. This halves the peak.
setFlagsFromString('--heap-growing-percent=50');

void run(process.argv.slice(2)).then((exitCode) => {
  // A connection attempt to a host that never answers must not keep the process alive.
  process.stdout.write('', () => process.exit(exitCode));
});
