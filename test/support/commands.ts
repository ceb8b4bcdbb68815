import { pino } from 'pino';
import { rebuild } from '../../src/cli/rebuild';
import { resolve } from '../../src/cli/resolve';
import { verify } from '../../src/cli/verify';
import { readSettings } from '../../src/infrastructure/config/settings';

/** A reporting command, in this process: much quicker than starting one. */
export async function invoke(command, env, given = {}) {
  let output = '';
  const write = jest
    .spyOn(process.stdout, 'write')
    .mockImplementation((text) => !!(output += text));
  try {
    const [settings, log] = [readSettings(env), pino({ level: 'silent' })];
    const code = await command({ settings, log, json: true, options: {}, operands: [], ...given });
    return { code, ...JSON.parse(output) };
  } finally {
    write.mockRestore();
  }
}

export const runVerify = (env) => invoke(verify, env);
export const runRepair = (env) => invoke(verify, env, { options: { repair: true } });
export const runRebuild = (env) => invoke(rebuild, env);
export const runResolve = (env, keep = undefined, ...operands) =>
  invoke(resolve, env, { options: { keep }, operands });

export const CLEAN = { code: 0, agree: true, drifted: 0, findings: [] };
