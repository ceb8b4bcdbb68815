const swc = {
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
  module: { type: 'commonjs' },
};

const project = (displayName, ...folders) => ({
  displayName,
  roots: folders.map((folder) => `<rootDir>/test/${folder}`),
  testMatch: ['**/*.test.ts'],
  testEnvironmentOptions: { globalsCleanup: 'off' },
  transform: { '\\.[jt]s$': ['@swc/jest', swc] },
  // Swagger UI's file server needs this package, which ships as ESM only.
  transformIgnorePatterns: ['/node_modules/(?!(.*/)?content-disposition/)', '<rootDir>/dist/'],
});

module.exports = {
  // There to end a hang. Many tests start several processes, on a machine that may be busy.
  testTimeout: 180_000,
  maxWorkers: 2,
  // Each suite leaves its modules behind in the worker that ran it.
  workerIdleMemoryLimit: '1GB',
  projects: [
    process.env.TEST_STORES === 'servers'
      ? project('integration', 'contract', 'integration')
      : project('local', 'unit', 'contract', 'e2e'),
    project('slow', 'slow'),
    project('chaos', 'chaos'),
    project('browser', 'browser'),
    project('package', 'package'),
    ...(process.env.FREEZE ? [project('freeze', 'freeze')] : []),
  ],
};
