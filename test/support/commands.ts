import { pino } from 'pino';
import { rebuild } from '../../src/cli/rebuild';
import { verify } from '../../src/cli/verify';
import { readSettings } from '../../src/infrastructure/config/settings';

/** A reporting command, in this process: much quicker than starting one. */
async function invoke(command, env, repair) {
  let output = '';
  const write = jest
    .spyOn(process.stdout, 'write')
    .mockImplementation((text) => !!(output += text));
  try {
    const log = pino({ level: 'silent' });
    const code = await command({ settings: readSettings(env), log, json: true, repair });
    return { code, ...JSON.parse(output) };
  } finally {
    write.mockRestore();
  }
}

export const runVerify = (env) => invoke(verify, env, false);
export const runRepair = (env) => invoke(verify, env, true);
export const runRebuild = (env) => invoke(rebuild, env, false);

export const CLEAN = { code: 0, agree: true, drifted: 0, findings: [] };
