import { readTime } from '../../src/console/acting/typed-time';
import { TimeZone } from '../../src/application/time-zone';
import { randomFrom } from '../support/random';

const MINUTE = 60_000;
const iso = (time) => new Date(time).toISOString();

test.each([
  ['Europe/Berlin', '2026-10-25T01:00:00Z'],
  ['Europe/Berlin', '2026-03-29T01:00:00Z'],
  ['Australia/Lord_Howe', '2026-04-04T15:00:00Z'],
  ['America/St_Johns', '2027-01-01T03:30:00Z'],
])('in %s around %s, a time is taken if the clock has shown it since the placing', (name, day) => {
  const zone = new TimeZone(name);
  const { below } = randomFrom(35);
  const minutes = Array.from({ length: 400 }, (_, n) => Date.parse(day) + (n - 150) * MINUTE);
  const clocks = minutes.map((time) => zone.wallClock(iso(time)));
  for (let round = 0; round < 150; round++) {
    const placing = below(250);
    const placedAt = minutes[placing] + below(MINUTE);
    const typed = clocks[round % 5 === 0 ? placing : below(250)];
    const shown = clocks.indexOf(typed, placing);
    const read = () => readTime(typed, zone, iso(placedAt));
    if (shown < 0) expect(read).toThrow('before the order was placed');
    else expect(read()).toBe(iso(Math.max(minutes[shown], placedAt)));
  }
});
