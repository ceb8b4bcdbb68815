import { join } from 'node:path';

export const HAS_EVENTSTORE_BIN = Boolean(process.env.TEST_EVENTSTORE_BIN);

// Jest cannot load an ES module here, and Node can.
const load = process.getBuiltinModule('node:module').Module._load;

export const { prepareEventStore, startEventStore } = load(
  join(__dirname, '../../scripts/local-eventstore.mjs'),
);
