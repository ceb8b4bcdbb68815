#!/usr/bin/env node
import { stopWithNpmShell } from './cli/npm-shell';
import 'reflect-metadata';
import { setFlagsFromString } from 'node:v8';
import { run } from './cli/run';
import {
  guardStandardStreams,
  logsWritten,
  reportWritten,
} from './infrastructure/logging/standard-streams';

// On a large machine V8 lets the heap grow fourfold between full collections. This halves the peak.
setFlagsFromString('--heap-growing-percent=50');
// After a burst V8 would take a request's objects for long-lived ones, and collect them the slow way.
setFlagsFromString('--no-allocation-site-pretenuring');

async function main(): Promise<never> {
  guardStandardStreams();
  stopWithNpmShell();
  let exitCode = await run(process.argv.slice(2));
  await reportWritten().catch((error: Error) => {
    process.stderr.write(`ordertrail: The report could not be written: ${error.message}\n`);
    // Not 1, by which `verify` says that the stores differ.
    exitCode = 2;
  });
  await logsWritten();
  // A connection attempt to a host that never answers must not keep the process alive.
  process.exit(exitCode);
}

void main();
