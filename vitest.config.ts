import { defineConfig } from 'vitest/config'

const slow = { testTimeout: 120_000, hookTimeout: 120_000, pool: 'forks' as const }

// `unit` needs only Node. The others need ../shared, system packages or the npm registry.
const SUITES = ['conformance', 'package']

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: SUITES.map((s) => `test/${s}/**`), ...slow } },
      ...SUITES.map((name) => ({ test: { name, include: [`test/${name}/**/*.test.ts`], ...slow } })),
    ],
  },
})
