import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { fold } from '../../src/application/search/folding';
import { MAX_TERM_LENGTH, searchedFields, termsOf } from '../../src/application/search/terms';
import { parseTrackingText, soughtBy } from '../../src/application/search/typed-text';
import { BEFORE_CREATION } from '../../src/domain/order/order-state';
import { orderIdFor } from '../../src/domain/order/tracking-number';

const NUMBER = '7K0M-9QXD-4HT1-BW6R';
const address = (fields) => ({ shippingAddress: { country: 'DE', ...fields } });
const STORED_AS = {
  name: (name) => address({ name }),
  company: (company) => ({ billingAddress: { company } }),
  postcode: (postcode) => address({ postcode }),
  zip: (postcode) => address({ postcode, country: 'US' }),
  parcel: (carrierTrackingNumber) => ({ shipments: [{ carrierTrackingNumber }] }),
  link: (trackingUrl) => ({ shipments: [{ trackingUrl }] }),
  payment: (reference) => ({ transactions: [{ reference }] }),
};

function orderWith(field, value) {
  const fields = STORED_AS[field]?.(value) ?? { [field]: value };
  const state = { ...BEFORE_CREATION, trackingNumber: NUMBER, ...fields };
  return { id: orderIdFor(state.trackingNumber), state };
}

/** As the catalog does it: by the index, and then by a look at the order. */
function finds(text, order) {
  const sought = soughtBy(text);
  const terms = termsOf(searchedFields(order.state));
  const isLedTo = sought.ids.includes(order.id) || sought.terms.some((term) => terms.has(term));
  return isLedTo && sought.fits(order);
}

const list = (texts) => (texts ? texts.split(' | ') : []);

test.each([
  ['name', 'Müller | Mueller | muller | MÜLLER | Mu\u0308ller | Ｍｕｌｌｅｒ | Mül\u00adler'],
  ['name', 'Weiß | Weiss | WEIẞ'],
  ['name', 'Søren Møller | Soeren Moeller | Soren Moller | Sören Möller | Moller, Soren'],
  ['name', 'Håkon Åberg | Haakon Aaberg | Hakon Aberg'],
  ['name', 'Bäuerle | Baeuerle | Bauerle'],
  ['name', 'Anna Übel | Anna Uebel | Anna Ubel'],
  ['name', 'Işık İnönü | IŞIK İNÖNÜ | isik inonu | Isik Inoenue'],
  ['name', 'Łukasz Wałęsa | Lukasz Walesa'],
  ['name', 'Nguyễn Văn Đức | Nguyen Van Duc | Duc Nguyen Van'],
  ['name', "O'Brien | O’Brien | OBrien | O Brien | o´brien | O-Brien"],
  ['name', 'van der Berg | Vanderberg | Van-der-Berg'],
  ['name', 'Παπαδόπουλος | ΠΑΠΑΔΟΠΟΥΛΟΣ | παπαδοπουλοσ | Papadopoulos'],
  ['name', 'Ευάγγελος | Evangelos'],
  ['name', 'Сергей Иванов | СЕРГЕЙ ИВАНОВ | Sergey Ivanov | Сергеи\u0306 Иванов'],
  ['name', 'Пётр | Петр | Petr'],
  ['name', '山田太郎 | 山田 太郎 | 山田　太郎 | 山田太郎様'],
  ['name', 'ヤマダ | やまだ | ﾔﾏﾀﾞ'],
  ['name', `김민수 | 김 민수 | ${'김민수'.normalize('NFD')}`],
  ['name', 'أحمد فاطمة | احمد فاطمه | أَحْمَد فاطمـــة'],
  ['name', 'عبد الله | عبدالله'],
  ['name', 'שָׁלוֹם כהן | שלום כהן'],
  ['phone', '+49 30 1234567 | 030 1234567 | 0049 30 1234567 | +49 (0)30 123 45 67 | 030/1234567'],
  [
    'phone',
    '+49301234567 | 49301234567 | ٠٣٠ ١٢٣٤٥٦٧ | ＋４９ ３０ １２３４５６７ | Tel.: 030-1234567',
  ],
  ['phone', '+1 415 555 0100 | (415) 555-0100 | 1-415-555-0100 | 415.555.0100 x12'],
  ['phone', '+353 87 123 4567 | 087 1234567 | \u202a+353 87 123 4567\u202c | 011 353 87 1234567'],
  ['phone', '+39 06 6982 1234 | 06 6982 1234'],
  ['phone', '+7 916 123-45-67 | 8 (916) 123-45-67'],
  ['phone', '+36 30 123 4567 | 06 30 123 4567'],
  ['phone', '+45 32 12 34 56 | 32 12 34 56'],
  ['postcode', 'SW1A 1AA | sw1a1aa | SW1A\u00a01AA'],
  ['postcode', '150-0002 | 〒１５０ー０００２ | 1500002'],
  ['customerId', 'C-2057 | c-2057 | C 2057 | c2057 | C‑2057 | (C-2057)'],
  ['reference', '#1024 | 1024 | ١٠٢٤ | 1024.'],
  ['parcel', 'CE 123 456 789 IE | CE123456789IE | ce123456789ie.\u200b'],
  ['email', 'Zoë+shop@Example.com | ZOE+SHOP@EXAMPLE.COM | zoe+shop＠example.com'],
])('as a %s, these find one another: %s', (field, spellings) => {
  const missed = list(spellings).flatMap((stored) =>
    list(spellings)
      .filter((typed) => !finds(typed, orderWith(field, stored)))
      .map((typed) => `${typed} → ${stored}`),
  );
  expect(missed).toEqual([]);
});

test.each([
  [
    'name',
    'Dr. Anna Maria Müller-Schmidt',
    'Schmidt | anna schmidt | Mueller Anna | Frau Müller | Schmidt, Anna Maria | Anna M. Schmidt',
    'Mül | Anna Meier | Schmid | A. Schmidt | Mr | Anna Schmidt <eve@example.com>',
  ],
  [
    'name',
    'María del Carmen Luisa García López de la Torre',
    'garcia | Maria de la Torre | García López de la Torre, María del Carmen Luisa',
    'Maria Sanchez',
  ],
  ['name', "Sam O'Neil", 'oneil', 'Neil | O'],
  ['name', 'Bauer', '', 'Baur'],
  ['name', 'Xue Li', 'Xue', 'Xu'],
  ['name', 'Kari Bø', 'Bo | Boe', ''],
  ['name', 'Đorđević', 'Djordjevic | Dordevic', ''],
  ['name', 'Юлия', 'Yuliya | Iuliia', ''],
  ['name', '山田太郎', '山田 | 太郎 | 太郎 山田', '山 | 田太 | 山本 | 郎'],
  ['name', '张小明', '张 | 小明', '章 | 章小明 | 明 | Zhang'],
  ['name', '김민수', '김 | 민수', '김민서'],
  ['name', 'سعيد', '', 'صعيد'],
  ['name', 'Ann 😀', 'Ann', 'grinning | 😀'],
  ['company', 'Acme™ GmbH & Co. KG', 'acme | ACME GmbH', 'acm'],
  [
    'phone',
    '+49 30 1234567',
    '49 30 1234567 | tel:+49301234567',
    '+43 30 1234567 | 040 1234567 | 1234567 | 030 1234568 | A301234567',
  ],
  ['phone', '+45 32 12 34 56', '45 32 12 34 56', '+47 32 12 34 56'],
  ['phone', 'Mobile 0171 2345678, home 030 1234567', '0171 2345678 | +49 30 1234567', ''],
  ['phone', '0171 2345678 / 030 1234567', '0171 2345678 | 030 1234567', ''],
  ['zip', '94107-1234', '94107 | 941071234', '1234'],
  ['postcode', '10115', '', '1011 | https://dhl.example/?piececode=00340434161094042557&zip=10115'],
  [
    'reference',
    '#1024',
    'Order #1024 | order no. 1024 | Bestellnummer: 1024 | Bestell-Nr. 1024 | № 1024 | Re: where is #1024?',
    '102 | 10245 | A-1024 | A 1024 | #1025 | 01024',
  ],
  ['reference', 'Order 77', 'order 77', '77'],
  ['payment', 'pi_3Nx9aB2eZvKYlo2C', 'PI_3NX9AB2EZVKYLO2C', 'pi'],
  [
    'email',
    'ada.l+x@example.com',
    'Ada L <ada.l+x@example.com> | "L, Ada" <ADA.L+X@example.com>; | mailto:ada.l+x@example.com?subject=Hi | ada.l+x@example.com. | ada.l x@example.com',
    'adal+x@example.com | ada.l@example.com | ada.l+x@example.co | example.com',
  ],
  [
    'email',
    "o'brien@example.com",
    "<O’Brien@example.com> | 'o'brien@example.com'",
    'brien@example.com',
  ],
  [
    'parcel',
    'CE 123 456 789 IE',
    'https://www.anpost.com/Post-Parcels/Track/History?item=CE123456789IE | ' +
      'royalmail.com/track-your-item#/tracking-results/CE123456789IE | ' +
      'See https://carrier.example/t/CE%20123456789%20IE/IE/D02X285. | my parcel CE123456789IE is late',
    '123456789 | CE123456789 | https://carrier.example/track',
  ],
  [
    'link',
    'https://carrier.example/p/aB3x',
    'https://carrier.example/p/aB3x?utm_source=mail | carrier.example/p/aB3x',
    'https://carrier.example/p/aB3y',
  ],
  [
    'trackingNumber',
    NUMBER,
    `7kom 9qxd 4htl bw6r | 7KOM-9QXD-4HTI-BW6R. | https://shop.example/tracking/${NUMBER}?lang=de | ` +
      `${orderIdFor(NUMBER).toUpperCase()} | http://localhost/console/orders/${orderIdFor(NUMBER)}`,
    '7K0M | 7K0M-9QXD-4HT1-BW6S',
  ],
  ['trackingNumber', 'A-10', 'a10 | A–1–0 | https://shop.example/tracking/A-10', 'A-1O | 10'],
  ['trackingNumber', 'A10', 'a-10', ''],
])('the %s %s', (field, stored, found, notFound) => {
  const order = orderWith(field, stored);
  expect(list(found).filter((text) => !finds(text, order))).toEqual([]);
  expect(list(notFound).filter((text) => finds(text, order))).toEqual([]);
});

const anyText = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 100 }),
  fc.string({ unit: 'binary', maxLength: 100 }),
  fc.string({ maxLength: 200, size: 'max' }),
);
const RUNS = { seed: 26, numRuns: 150 };

test('any text that has a letter finds itself, by a bounded number of short ASCII terms', () => {
  fc.assert(
    fc.property(anyText, fc.constantFrom('reference', 'parcel', 'name'), (text, field) => {
      const order = orderWith(field, `xy${text.replace(/[@/]/g, '')}`);
      const terms = [...termsOf(searchedFields(order.state))];
      expect(finds(`xy${text.replace(/[@/]/g, '')}`, order)).toBe(true);
      expect(terms.length).toBeLessThan(400);
      expect(soughtBy(text).terms.length).toBeLessThan(400);
      expect(terms.filter((t) => t.length > MAX_TERM_LENGTH || /[^!-~]/.test(t))).toEqual([]);
    }),
    RUNS,
  );
});

test('letter case, spaces, hyphens, invisible marks and the punctuation around a code do not matter', () => {
  const character = fc.tuple(
    fc.constantFrom(...'AbZéÖß019Ж山'),
    fc.boolean(),
    fc.constantFrom('', '', ' ', '-', '\u2011', '\u200b', '\u00a0', '\u200e', '\u00ad'),
  );
  const around = fc.constantFrom('', '.', '"', '(', '#', '«', '。', '\n', '\ufeff');
  fc.assert(
    fc.property(fc.array(character, { minLength: 1 }), around, around, (code, before, after) => {
      const typed = code.map(([one, isUpper, gap]) => (isUpper ? one.toUpperCase() : one) + gap);
      const order = orderWith('customerId', code.map(([one]) => one).join(''));
      expect(finds(before + typed.join('') + after, order)).toBe(true);
    }),
    RUNS,
  );
});

test('what each character folds to is stored, and so never changes', () => {
  const hash = createHash('sha256');
  for (const [from, to] of [
    [0, 0xd800],
    [0xe000, 0x32400],
    [0xe0000, 0xe0200],
  ]) {
    const all = Array.from({ length: to - from }, (_, n) => String.fromCodePoint(from + n));
    hash.update(fold(all.join(' ')));
  }
  expect(hash.digest('hex')).toBe(
    '4644e02ed10c860969471efd7af2ebc7f9ce7e95f436f3e58642916aa1170429',
  );
});

test.each([
  ['#ab-12.', ['AB-12']],
  ['ＡＢ‑１２\u200b', ['AB-12']],
  ['Order #1024', ['1024']],
  ['Order 1024', ['ORDER1024', '1024']],
  ['https://shop.example/tracking/AB-12?next=/tracking/AB-13', ['AB-12']],
  ['https://shop.example/tracking?lang=de&number=ab+12', ['AB12']],
])('the public look-up reads %s as %j', (text, numbers) => {
  expect(parseTrackingText(text)).toEqual(numbers);
});

test.each(['AB-12, AB-13', '#AB-12 #AB-13', 'https://carrier.example/AB-12/AB-13', '...'])(
  'and takes no guess at %s',
  (text) => expect(() => parseTrackingText(text)).toThrow(/must be/),
);
