// Preloaded into the product, this leaves the same build with no terms to make or store.
const mapping = require('../../dist/infrastructure/orders/search-mapping.js');

if (!mapping.toTermRows) throw new Error('The mapping no longer has the terms to take away.');
mapping.toTermRows = () => [];
