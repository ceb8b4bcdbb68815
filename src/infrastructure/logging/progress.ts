import { SingleBar } from 'cli-progress';
import type { Progress, Task } from 'ordertrail/persistence';

/** Elsewhere than on a terminal, the engine logs its progress. */
export function progressBars(terminal = process.stderr): Progress | undefined {
  return terminal.isTTY ? (label, total) => drawnTask(terminal, label, total) : undefined;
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
