import fc from 'fast-check';
import { alsoDecoded, masking } from '../../src/tracking/masking';
import { addressOf } from '../../src/domain/values/address';
import { ADDRESS } from '../support/client';

const maskFor = (fields) => masking([addressOf({ ...ADDRESS, ...fields })]);

/** What stands in brackets is to be masked, and all else is to stay. */
function check(fields, marked) {
  expect(maskFor(fields)(marked.replace(/[[\]]/g, ''))).toBe(marked.replace(/\[.*?]/g, '***'));
}

test.each([
  ['Jürgen Müller', 'Delivered. Signed by: [JUERGEN MUELLER]'],
  ['Jürgen Müller', 'Zugestellt an [MULLER, J]. um 10:02'],
  ['Jürgen Müller', 'Signed by [J.MÜLLER] ([ju\u0308rgen])'],
  ['Jürgen Müller', 'In [Müllers] Briefkasten, nicht bei Müllerstein'],
  ['Juergen Weiss', 'Empfänger [Jürgen Weiß]'],
  ['Łukasz Sørensen', '[LUKASZ] and [SOERENSEN]'],
  ['José García-López', 'Entregado a [JOSE GARCIA LOPEZ]; firma: [garcialopez]'],
  ["Siobhán O'Brien", 'Signed by [SOBRIEN]; [OBRIEN] or [S. O’Brien] at 3 o’clock'],
  ['John Smith', 'POD [JSMITH], handed to [smith]'],
  ['Anna Papadopoulos', 'Zugestellt an [Anna], Annahme durch [PAPADOPO]'],
  ['Ann Lee', 'Scanned in Leeds, and left with [Lee]'],
  ['Jan van der Berg', 'On van for delivery to [VAN DER BERG]'],
  ['Jan van der Berg', 'Sorteercentrum van der Valk; delivered by van'],
  ['Marie Le Gall', 'Signé par le destinataire : [LE GALL]'],
  ['Minh Le', 'Signed by [LE]'],
  ['Will Post', 'Parcel will be taken to Post Office. Will retry'],
  ['Will Post', 'DRIVER WILL RETURN TO POST OFFICE'],
  ['Will Post', 'Signed by [POST] at 10:00, handed to [Will], for [will post]'],
  ['Mark Park', 'Left with [Mark] at 10:00; Mr [Park] came. Consignment for Park Lane'],
  ['Mark Green', 'Left in the green bin, signed [M Green]'],
  ['Mr Tom Day', 'Next Day service for Mr Jones'],
  ['Grace Galway', 'Arrived in Galway depot'],
  ['Иван Петров', 'Получил [ПЕТРОВ]'],
  ['Νίκος Παππάς', '[ΝΙΚΟΣ ΠΑΠΠΑΣ]'],
  ['山田 太郎', '[山田]様にお届け、山形'],
  ['A. (.*) B+', 'A parcel, a box (B2)'],
])('the name %s in "%s"', (name, marked) => check({ name }, marked));

test.each([
  [{}, 'Left at [1 QUAY ST], Galway'],
  [{}, '[Quay Street 1]'],
  [{}, '1st attempt, 1 parcel, North Quay depot, Main Street'],
  [{ line1: '12 Elm Rd', line2: 'Apt 4B' }, 'At [12 Elm Road, Apartment 4b] on attempt 2'],
  [{ line1: 'Hauptstraße 5' }, '[HAUPTSTR. 5]; [Hauptstrasse]; [Haupt-Str.5a]; Hauptbahnhof'],
  [{ line1: 'Berliner Str. 7' }, '[Berlinerstraße 7] statt Berliner Depot'],
  [{ line1: 'Kerkweg', line2: '2' }, 'Bezorgd op [Kerkweg 2] na 2 pogingen'],
  [{ line1: "8 rue de l'Église" }, 'Livré au [8 R DE L EGLISE] par le bureau de la rue'],
  [{ line1: '3 Park Road' }, 'Business Park, then [PARK RD]'],
  [{ line2: 'Front door' }, 'Left at front door'],
  [{ company: 'Acme Ltd' }, 'Reception of [ACME]'],
  [{ company: 'Global Express Trading' }, 'Express parcel for [Global Express]'],
])('the address %j in "%s"', check);

test('a whole name or street never stays, in any letter case and among any words', () => {
  const word = fc.stringMatching(/^[bcdfgkmpéüñ]{4,9}$/);
  const spelling = fc.constantFrom(
    (text) => text,
    (text) => text.toUpperCase(),
    (text) => text.normalize('NFD'),
    (text) => text.normalize('NFD').replace(/\p{M}/gu, ''),
  );
  const around = fc.constantFrom('', 'Signed by ', '(', 'Left at: ', '10:00\n');
  fc.assert(
    fc.property(fc.tuple(word, word), spelling, around, (parts, spell, before) => {
      const own = parts.join(' ');
      for (const field of ['name', 'company', 'line1', 'line2'])
        check({ [field]: own }, `${before}[${spell(own)}]; thanks`);
    }),
    { seed: 1 },
  );
});

test.each([
  ['Signed by J&uuml;rgen M&#252;ller', 'Signed by ***'],
  ['Photo: pod?name=J%C3%BCrgen%20M%C3%BCller&at=1%20Quay%20Street', 'Photo: pod?name=***&at=***'],
  ['100%25 dry &amp; sorted, 5%ff', '100%25 dry &amp; sorted, 5%ff'],
])('an encoded name is masked too: %s', (text, shown) => {
  expect(alsoDecoded(maskFor({ name: 'Jürgen Müller' }))(text)).toBe(shown);
});
