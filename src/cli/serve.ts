import { Instance } from 'ordertrail/persistence';
import { startService } from '../service';
import type { Command } from './command';

export const serve: Command = async ({ settings, log }) => {
  const service = await startService(settings, log);
  // The handlers stay, as a terminal and npm each pass on the same Ctrl-C.
  const signalled = new Promise<'signal'>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => resolve('signal'));
  });

  const { apiKeys, persistence } = settings;
  if (apiKeys.length === 0 && !settings.provider) {
    log.warn(
      'No API_KEYS are set: serving this machine only, and refusing any foreign Host or Origin',
    );
  }
  log.info(
    { mode: persistence.mode, ...service.app.get(Instance).locations },
    `Listening on ${service.url}`,
  );

  const reason = await Promise.race([signalled, service.isShutOut]);
  log.info('Stopping');
  await service.stop();
  if (reason === 'signal') return 0;
  throw reason;
};
