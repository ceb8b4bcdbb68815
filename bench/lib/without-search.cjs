// Preloaded into the product, this leaves the same build with no terms to make or store.
const { SEARCH_TERMS } = require('../../dist/infrastructure/orders/search-mapping.js');

if (!SEARCH_TERMS.rows) throw new Error('The mapping no longer has the terms to take away.');
SEARCH_TERMS.rows = () => [];
