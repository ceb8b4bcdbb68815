// Preloaded into the product, this leaves the same build with no entries to make, store or number.
const { orderType } = require('../../dist/infrastructure/orders/order-type.js');

if (!orderType.changeOf) throw new Error('The definition no longer has the entry to take away.');
delete orderType.changeOf;
