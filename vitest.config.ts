import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

const common = { testTimeout: 120_000, hookTimeout: 120_000, pool: 'forks' as const }

// `unit` and `slow` need only Node. The others need ../shared, system packages or the npm registry.
const SLOW = 'test/**/*.slow.test.ts'
const SUITES = ['conformance', 'package']

export default defineConfig({
  test: {
    // Vitest's default leaves a core idle, which is half of a small machine.
    maxWorkers: availableParallelism(),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [SLOW, ...SUITES.map((name) => `test/${name}/**`)],
          ...common,
        },
      },
      { test: { name: 'slow', include: [SLOW], ...common } },
      ...SUITES.map((name) => ({ test: { name, include: [`test/${name}/**/*.test.ts`], ...common } })),
    ],
  },
})
