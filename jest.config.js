export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  testPathIgnorePatterns: [
    '<rootDir>/test/browser/',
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
  maxWorkers: 2,
};
