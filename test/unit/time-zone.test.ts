import { TimeZone } from '../../src/application/time-zone';

// Santiago, Havana and Beirut change their clocks at midnight, and Lord Howe by half an hour.
test.each([
  'UTC',
  'Europe/Berlin',
  'America/Santiago',
  'America/Havana',
  'Asia/Beirut',
  'Australia/Lord_Howe',
  'Pacific/Kiritimati',
])("each day of a year in %s begins and ends where Intl's date changes", (timeZone) => {
  const zone = new TimeZone(timeZone);
  const dates = new Intl.DateTimeFormat('sv', { timeZone });
  const wrong = [];
  for (let day = 1; day <= 365; day++) {
    const date = new Date(Date.UTC(2026, 0, day)).toISOString().slice(0, 10);
    const [from, to] = [zone.boundOf(date, 'from'), zone.boundOf(date, 'to')].map(Date.parse);
    const within = [from - 1, from, to, to + 1].map((time) => dates.format(time) === date);
    if (within.join() !== 'false,true,true,false') wrong.push(date);
  }
  expect(wrong).toEqual([]);
});

test.each([
  ['2026-07-01T12:00', '2026-07-01T10:00:00.000Z'],
  ['2026-03-29T03:00', '2026-03-29T01:00:00.000Z'],
  ['2026-03-29T02:30', undefined],
  ['2026-10-25T02:30', '2026-10-25T00:30:00.000Z'],
  ['2026-02-30T12:00', undefined],
  ['2026-13-01T12:00', undefined],
])('a clock in Berlin first shows %s at %s', (wallClock, instant) =>
  expect(new TimeZone('Europe/Berlin').instantOf(wallClock)).toBe(instant),
);
