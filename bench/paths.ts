import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'

// Found through the package, because this file runs both from source and from its build.
export const ROOT = dirname(createRequire(import.meta.url).resolve('stakegraph/package.json'))

export const BENCH = join(ROOT, 'bench')
export const WORK = join(BENCH, '.work')
export const cliOf = (checkout: string): string => join(checkout, 'dist/cli/main.js')
export const CLI = cliOf(ROOT)
export const libraryOf = (checkout: string): Promise<typeof import('stakegraph')> =>
  import(pathToFileURL(join(checkout, 'dist/index.js')).href)
export const COMUNICA = join(ROOT, 'test/comunica/package.json')
/** Not in the repository: `packages/graphql/schema.graphql` of 0xIntuition/intuition-ts, release 2.0.2. */
export const API_SCHEMA = join(ROOT, '../shared/data/intuition/graphql/schema-2.x.graphql')
