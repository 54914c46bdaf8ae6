import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'

export interface Mapped {
  ms: number
  statements: number
}

/** Adds the shipped predicate mapping with the real command, to a copy of the store. */
export function measureMapping({ folder }: Dataset, store: string): Mapped {
  const copy = join(folder, 'mapped')
  try {
    rmSync(copy, { recursive: true, force: true })
    cpSync(store, copy, { recursive: true })
    const { ms } = stakegraph(['map', 'add', 'intuition', '--store', copy])
    return { ms, statements: JSON.parse(stakegraph(['map', 'list', '--json', '--store', copy]).stdout)[0].statements }
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
}
