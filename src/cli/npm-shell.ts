import { basename } from 'node:path';

const CHECK_MS = 100;
/** Noted as early as can be: `main.ts` imports this file first. */
const parent = process.ppid;

/**
 * npm and npx run a command through `sh`, and pass SIGTERM on to that alone. Debian's then ends
 * without passing it on. So under such a shell, the shell's end is taken for the signal.
 */
export function stopWithNpmShell(): void {
  if (!endsWithRunning(process.env.npm_lifecycle_script ?? '', process.argv[1] ?? '')) return;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    process.kill(process.pid, 'SIGTERM');
  }, CHECK_MS).unref();
}

/** Whatever a script starts inherits its text, also a service that is meant to outlive it. */
export function endsWithRunning(script: string, program: string): boolean {
  const command = script.split(/&&|;/).at(-1)!;
  if (/(?<!>)&(?!>)/.test(command)) return false;
  const words = command.replace(/["']/g, '').trim().split(/\s+/);
  const [first = '', ...rest] = words.filter((word) => !/^\w+=/.test(word));
  const nameOf = (path: string): string => basename(path, '.js');
  return (first === 'node' ? rest : [first]).some((word) => nameOf(word) === nameOf(program));
}
