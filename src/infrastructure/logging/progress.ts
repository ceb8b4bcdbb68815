import type { Logger } from 'pino';

export interface Task {
  advance(count: number): void;
  finish(): void;
}

/** Begins a long task. Its total is absent where that cannot be known beforehand. */
export type Progress = (label: string, total?: number) => Task;

const BAR_WIDTH = 30;

export function progressFor(log: Logger, terminal = process.stderr): Progress {
  return (label, total) => {
    const everyMs = terminal.isTTY ? 100 : 2000;
    let done = 0;
    let shownAt = 0;
    let shown = 0;
    const show = (end = ''): void => {
      [shownAt, shown] = [Date.now(), done];
      if (terminal.isTTY) terminal.write(`\r\x1b[K${label} ${bar(done, total)}${end}`);
      else log.info({ done, total }, label);
    };
    return {
      advance(count) {
        done += count;
        if (done > 0 && Date.now() - shownAt >= everyMs) show();
      },
      finish() {
        if (done > shown || (done > 0 && terminal.isTTY)) show('\n');
      },
    };
  };
}

function bar(done: number, total: number | undefined): string {
  if (!total) return String(done);
  const filled = Math.round(BAR_WIDTH * Math.min(done / total, 1));
  return `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}] ${done}/${total}`;
}
