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

test.each([
  ['America/New_York', '0001-01-01', '0001-01-01T04:56:02.000Z', '0001-01-02T04:56:01.999Z'],
  ['Asia/Tokyo', '0001-01-01', '0001-01-01T00:00:00.000Z', '0001-01-01T14:41:00.999Z'],
  ['Europe/Berlin', '9999-07-01', '9999-06-30T22:00:00.000Z', '9999-07-01T21:59:59.999Z'],
  ['America/New_York', '9999-12-31', '9999-12-31T05:00:00.000Z', '9999-12-31T23:59:59.999Z'],
  // The clocks went from 23:30 to 00:30.
  ['America/Toronto', '1919-03-31', '1919-03-31T04:30:00.000Z', '1919-04-01T03:59:59.999Z'],
])('in %s, %s lasts from %s to %s', (timeZone, date, from, to) => {
  const zone = new TimeZone(timeZone);
  expect([zone.boundOf(date, 'from'), zone.boundOf(date, 'to')]).toEqual([from, to]);
});
