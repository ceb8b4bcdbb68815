import { stringify } from 'csv-stringify/sync';
import { EXPECTED, OCCASIONAL, REQUIRED } from '../../src/cli/import-orders/shopify/columns';

// Made-up files in the shape of Shopify's export of orders.

export const COLUMNS = [...REQUIRED, ...EXPECTED, ...OCCASIONAL, 'Vendor', 'Id', 'Tags'];

export const line = (name, price, quantity = 1, cells = {}) => ({
  'Lineitem name': name,
  'Lineitem price': price,
  'Lineitem quantity': String(quantity),
  'Lineitem discount': '0.00',
  'Lineitem requires shipping': 'true',
  'Lineitem fulfillment status': 'fulfilled',
  Vendor: 'Harbour Gifts',
  ...cells,
});

/** The rows of one order. As it stands, it is a kettle for 30.00 that was paid and fulfilled. */
export function shopifyOrder(name, cells = {}, lines = [line('Kettle', '30.00')]) {
  const head = {
    Name: name,
    Email: 'nora@example.com',
    'Created at': '2024-03-01 09:30:00 +0100',
    'Financial Status': 'paid',
    'Paid at': '2024-03-01 09:31:00 +0100',
    'Fulfillment Status': 'fulfilled',
    'Fulfilled at': '2024-03-04 15:00:00 +0100',
    Currency: 'EUR',
    Shipping: '0.00',
    Taxes: '0.00',
    'Discount Amount': '0.00',
    Total: '30.00',
    'Refunded Amount': '0.00',
    Id: '4400000001234',
    ...cells,
  };
  const repeated = { Name: name, Email: head.Email, 'Created at': head['Created at'] };
  return lines.map((one, n) => ({ ...(n === 0 ? head : repeated), ...one }));
}

export function csvOf(orders, { columns = COLUMNS, ...options } = {}) {
  return stringify(orders.flat(), { header: true, columns, ...options });
}

/** The same file after a German spreadsheet has saved it, with its columns rearranged. */
export function respelt(orders) {
  const spell = (column, cell) => {
    if (column === 'Id') return '4,4E+12';
    if (/^(true|false)$/.test(cell)) return cell.toUpperCase();
    if (/^\d+\.\d\d$/.test(cell)) return Number(cell).toLocaleString('de', { useGrouping: false });
    return /^'\+?\d+$/.test(cell) ? String(Number(cell.slice(1))) : cell.replaceAll('\n', '\r\n');
  };
  const rows = orders
    .flat()
    .map((row) =>
      Object.fromEntries(Object.entries(row).map(([at, cell]) => [at, spell(at, cell)])),
    );
  const columns = COLUMNS.filter((column) => column !== 'Vendor').sort();
  return csvOf(rows, { columns, delimiter: ';', bom: true, record_delimiter: 'windows' });
}
