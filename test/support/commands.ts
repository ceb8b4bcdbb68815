import { pino } from 'pino';
import { erase } from '../../src/cli/erase';
import { rebuild } from '../../src/cli/maintenance';
import { resolve } from '../../src/cli/resolve';
import { verify } from '../../src/cli/verify';
import { readSettings } from '../../src/infrastructure/config/settings';

/** A reporting command, in this process: much quicker than starting one. */
export async function invoke(command, env, given = {}) {
  const { code, output } = await printed(command, env, { json: true, ...given });
  return { code, ...JSON.parse(output) };
}

/** As an operator reads it. */
export async function printed(command, env, given = {}) {
  let output = '';
  const write = jest
    .spyOn(process.stdout, 'write')
    .mockImplementation((text) => !!(output += text));
  try {
    const [settings, log] = [readSettings(env), pino({ level: 'silent' })];
    const code = await command({ settings, log, json: false, options: {}, operands: [], ...given });
    return { code, output };
  } finally {
    write.mockRestore();
  }
}

export const runVerify = (env) => invoke(verify, env);
export const runRepair = (env) => invoke(verify, env, { options: { repair: true } });
export const runRebuild = (env) => invoke(rebuild, env);
export const runErase = (env, options = {}) => invoke(erase, env, { options });
export const runResolve = (env, keep = undefined, ...operands) =>
  invoke(resolve, env, { options: { keep }, operands });

export const CLEAN = { code: 0, agree: true, drifted: 0, findings: [] };
