const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
  module: { type: 'commonjs' },
};

module.exports = {
  testEnvironment: 'node',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testTimeout: 60_000,
  maxWorkers: 2,
  transform: { '\\.[jt]s$': ['@swc/jest', swc] },
  // Swagger UI's file server needs this package, which ships as ESM only.
  transformIgnorePatterns: ['/node_modules/(?!(.*/)?content-disposition/)', '<rootDir>/dist/'],
};
