import { availableParallelism } from 'node:os'
import { defaultExclude, defineConfig } from 'vitest/config'
import { BaseSequencer, type TestSpecification } from 'vitest/node'

const SLOW = 'test/**/*.slow.test.ts'
const CONFORMANCE = 'test/conformance/**/*.test.ts'
const PACKAGE = 'test/package/**/*.test.ts'

const project = (name: string, files: string, more = {}) => ({
  test: {
    name,
    include: [files],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    ...more,
  },
})

const LONGEST = /conformance\/(exports|recordings|faults)\.|\/random-/

/** Vitest starts with the largest files. These are short to read and long to run, and would keep one core busy alone. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (LONGEST.test(moduleId) ? 0 : 1)
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

export default defineConfig({
  test: {
    // Vitest's default leaves a core idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    sequence: { sequencer: LongestFirst },
    poolOptions: {
      forks: {
        // A process keeps its modules from file to file: loading and warming them again takes longer than most tests.
        isolate: false,
        // Most of what a query allocates is short-lived.
        execArgv: ['--max-semi-space-size=64'],
      },
    },
    // `unit` needs only Node. The others need the npm registry, ../shared or system packages.
    projects: [
      project('unit', 'test/**/*.test.ts', { exclude: [...defaultExclude, SLOW, CONFORMANCE, PACKAGE] }),
      project('slow', SLOW),
      project('conformance', CONFORMANCE),
      project('package', PACKAGE, { globalSetup: 'test/package/pack.ts' }),
    ],
  },
})
