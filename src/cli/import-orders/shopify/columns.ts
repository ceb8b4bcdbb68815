export const TAXES = [1, 2, 3, 4, 5] as const;

const ADDRESS_PARTS = [
  'Name',
  'Company',
  'Address1',
  'Address2',
  'City',
  'Province',
  'Zip',
  'Country',
  'Phone',
] as const;

/** Without one of these, an order's money, dates or status would be wrong. */
export const REQUIRED = [
  'Name',
  'Created at',
  'Financial Status',
  'Paid at',
  'Fulfillment Status',
  'Fulfilled at',
  'Cancelled at',
  'Currency',
  'Shipping',
  'Taxes',
  'Discount Amount',
  'Total',
  'Refunded Amount',
  'Lineitem name',
  'Lineitem quantity',
  'Lineitem price',
  'Lineitem discount',
  'Lineitem requires shipping',
  'Lineitem fulfillment status',
  'Tax 1 Name',
  'Tax 1 Value',
] as const;

/** Every export has these. A file without them is imported, with a warning. */
export const EXPECTED = [
  'Email',
  'Phone',
  'Notes',
  'Subtotal',
  'Discount Code',
  'Shipping Method',
  'Payment Method',
  'Payment Reference',
  'Lineitem sku',
  ...TAXES.slice(1).flatMap((n) => [`Tax ${n} Name`, `Tax ${n} Value`] as const),
  ...ADDRESS_PARTS.flatMap((part) => [`Shipping ${part}`, `Billing ${part}`] as const),
] as const;

/** Only some shops' exports have these. */
export const OCCASIONAL = ['Outstanding Balance', 'Duties'] as const;

export type Column = (typeof REQUIRED | typeof EXPECTED | typeof OCCASIONAL)[number];
