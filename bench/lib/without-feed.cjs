// Preloaded into the product, this leaves the same build with no entries to make, store or number.
const { orders } = require('../../dist/infrastructure/orders/order-registration.js');

if (!orders.changeOf) throw new Error('The registration no longer has the entry to take away.');
delete orders.changeOf;
