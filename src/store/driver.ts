import { createRequire } from 'node:module'
import type Driver from 'better-sqlite3'
import { messageOf, StakegraphError } from '../errors.js'

/** What of `process.versions` decides between the drivers. */
export interface Runtime {
  node: string
  napi?: string | undefined
}

/** Both are optional dependencies, because neither installs everywhere. The first that fits and loads is used. */
const DRIVERS: readonly { name: string; fits(runtime: Runtime): boolean; remedy: string }[] = [
  {
    name: 'better-sqlite3-13',
    // Without Node-API 10, which came in Node 22.14, loading it is a segmentation fault.
    fits: ({ napi }) => Number(napi) >= 10,
    remedy:
      'Install again with this Node, adding --include=optional --ignore-scripts. ' +
      'The binaries are for x64 and arm64, and need glibc 2.34 where Linux has glibc.',
  },
  {
    name: 'better-sqlite3',
    // There it can abort the process in any garbage collection: https://github.com/nodejs/node/issues/65446
    fits: ({ node }) => !/^24\.(19|20|21)\./.test(node),
    remedy:
      'Install again with this Node, with Python, make and a C++ compiler at hand and without --ignore-scripts, ' +
      'or with Node 22.14 or later, which needs none of them.',
  },
]

let loaded: typeof Driver | undefined

/** The SQLite driver for this Node. A process must use only one: two copies of SQLite undo each other's file locks. */
export function driver(): typeof Driver {
  // `require` skips the scan for named exports that `import` makes of a CommonJS package, on every query's start-up.
  loaded ??= loadDriver(process.versions, createRequire(import.meta.url))
  return loaded
}

export function loadDriver(runtime: Runtime, load: (name: string) => typeof Driver): typeof Driver {
  const fitting = DRIVERS.filter(({ fits }) => fits(runtime))
  const causes: string[] = []
  for (const { name } of fitting) {
    try {
      const Database = load(name)
      // The binary is loaded only with the first database.
      new Database(':memory:').close()
      return Database
    } catch (error) {
      causes.push(
        `${name}: ${messageOf(error)
          .split(/\n(?:Require stack| →)/)[0]!
          .replaceAll('\n', ' ')}`,
      )
    }
  }
  throw new StakegraphError(
    'store',
    `No SQLite driver loads on Node ${runtime.node} (${causes.join('; ')}). ${fitting[0]!.remedy}`,
  )
}
