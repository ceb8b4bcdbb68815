// Gives the built service one more migration, so that it has one to run on the last release's schema.
const { MIGRATIONS } = require('../../packages/engine/dist/persistence/database/migrations');

MIGRATIONS.push(
  class Later1900000000000 {
    up = (runner) => runner.query('CREATE INDEX later ON orders (status)');
    down = () => Promise.resolve();
  },
);
