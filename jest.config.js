export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: [
    '<rootDir>/test/browser/',
    '<rootDir>/test/deploy/',
    '<rootDir>/test/package/',
    '<rootDir>/test/python/',
    '<rootDir>/test/servers/',
  ],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2023',
          parser: { syntax: 'typescript' },
          experimental: { keepImportAttributes: true },
        },
      },
    ],
  },
  runtime: '<rootDir>/test/support/runtime.cjs',
  testEnvironment: '<rootDir>/test/support/environment.cjs',
  setupFilesAfterEnv: ['<rootDir>/test/support/stayed-offline.ts'],
  globalSetup: '<rootDir>/test/support/run-folder.cjs',
  testSequencer: '<rootDir>/test/support/sequencer.cjs',
  testTimeout: 30_000,
  // On two cores, a third worker uses the time in which another waits for a lease or a child process.
  maxWorkers: 3,
  // A busy machine needs more than Jest's half second to free a worker's heap. environment.cjs finds real leaks.
  workerGracefulExitTimeout: 5000,
};
