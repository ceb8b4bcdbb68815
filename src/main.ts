#!/usr/bin/env node
import 'reflect-metadata';
import { run } from './cli/run';

void run(process.argv.slice(2)).then((exitCode) => {
  // A connection attempt to a host that never answers must not keep the process alive.
  process.stdout.write('', () => process.exit(exitCode));
});
