import type { SwitchProgress, SwitchStep } from 'ordertrail/kernel';

export const STEPS: Record<SwitchStep['name'], string> = {
  fill_streams: 'writing events for the orders that lack them',
  compare: "comparing each order's rows with its events",
  reconcile: "bringing each order's rows and events into agreement",
  copy_history: "copying each order's events to the new store",
  find_streams: 'looking for events whose order has no rows',
  copy_streams: 'copying events whose order has no rows',
  catch_up: 'reading the event store for changes that the rows lack',
};

/** How far a switch has got, for the console and the command line alike. */
export function progressInWords({ step, done, total }: SwitchProgress): string {
  const figures = [done, total ?? []].flat().map((count) => count.toLocaleString('en-GB'));
  const count = `${figures.join(' of ')} ${(total ?? done) === 1 ? 'order' : 'orders'} done`;
  const isCounted = done > 0 || total !== null;
  if (!step) return isCounted ? `${count} in the present step` : 'Getting ready for the first step';
  const place = `${step.number} of ${step.of}: ${STEPS[step.name]}`;
  return isCounted ? `${count} in step ${place}` : `Step ${place}`;
}
