import { join } from 'node:path';

// Jest cannot load an ES module here, and Node can.
const script = (name) =>
  process.getBuiltinModule('node:module').Module._load(join(__dirname, '../../scripts', name));

export const startPostgresPair = () => script('postgres-pair.mjs').startPostgresPair();
export const { startPgBouncer, hasPostgres, hasPgBouncer } = script('local-postgres.mjs');
