import { SingleBar } from 'cli-progress';
import type { Logger } from 'pino';

export interface Task {
  advance(count: number): void;
  finish(): void;
}

/** Begins a long task. Its total is absent where that cannot be known beforehand. */
export type Progress = (label: string, total?: number) => Task;

const LOG_EVERY_MS = 2000;

export function progressFor(log: Logger, terminal = process.stderr): Progress {
  return (label, total) =>
    terminal.isTTY ? drawnTask(terminal, label, total) : loggedTask(log, label, total);
}

/** Draws only when it advances, so a task that ends by an error leaves no timer behind. */
class TimerlessBar extends SingleBar {
  declare private timer: NodeJS.Timeout;

  override render(): void {
    super.render();
    clearTimeout(this.timer);
  }
}

function drawnTask(stream: NodeJS.WriteStream, label: string, total?: number): Task {
  const bar = new TimerlessBar({
    stream,
    format: total ? '{label} [{bar}] {value}/{total} ' : '{label} {value} ',
    barsize: 30,
    barCompleteChar: '#',
    barIncompleteChar: '.',
    // The terminal's modes are left alone, so that nothing has to put them back.
    hideCursor: false,
    linewrap: true,
  });
  return {
    advance(count) {
      if (bar.isActive) bar.increment(count);
      else if (count > 0) bar.start(total ?? 0, count, { label });
    },
    finish() {
      if (!bar.isActive) return;
      // `stop` would move the cursor back up, over whatever was printed since the start.
      bar.render();
      stream.write('\n');
    },
  };
}

function loggedTask(log: Logger, label: string, total?: number): Task {
  let done = 0;
  let logged = 0;
  let loggedAt = 0;
  const logNews = (): void => {
    if (done === logged) return;
    [logged, loggedAt] = [done, Date.now()];
    log.info({ done, total }, label);
  };
  return {
    advance(count) {
      done += count;
      if (Date.now() - loggedAt >= LOG_EVERY_MS) logNews();
    },
    finish: logNews,
  };
}
