import { fileURLToPath } from 'node:url';

import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const TEST_FOLDERS = '{packages/*,apps/*,tools}/test/**';
const INTEGRATION_TESTS = `${TEST_FOLDERS}/*.integration.test.ts`;

/** The reference cases are a third of the work in one file, which must not be the last to start. */
class ReferenceCasesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      moduleId.endsWith('reference-cases.test.ts') ? 0 : 1;
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  resolve: {
    alias: { '#test-support': fileURLToPath(new URL('test-support', import.meta.url)) },
  },
  test: {
    setupFiles: ['test-support/seed-properties.ts'],
    // A package's tests meet the other packages as users do: built, and loaded by Node itself.
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    sequence: { sequencer: ReferenceCasesFirst },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: [`${TEST_FOLDERS}/*.test.ts`],
          exclude: [INTEGRATION_TESTS],
        },
      },
      {
        extends: true,
        test: {
          name: 'integration',
          include: [INTEGRATION_TESTS],
          testTimeout: 600_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
