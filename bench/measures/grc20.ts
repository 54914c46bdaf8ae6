import { cpSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { type Cost, stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'

export interface Grc20Step extends Cost {
  step: string
  outcome: string
}

const SPACE = '00000000000040008000000000000001'

/** Exports the store as edits, imports the first as a space beside the chain, and asks which entities are atoms. */
export function measureGrc20({ folder }: Dataset, store: string): Grc20Step[] {
  const [copy, edits] = [join(folder, 'with-space'), join(folder, 'edits')]
  const clean = (): void => {
    for (const path of [copy, edits]) rmSync(path, { recursive: true, force: true })
  }
  const steps: Grc20Step[] = []
  function run(step: string, args: string[], describe: (lines: string[]) => string): string[] {
    const { stdout, ...cost } = stakegraph([...args, '--store', copy])
    const lines = stdout.trimEnd().split('\n')
    steps.push({ step, ...cost, outcome: describe(lines) })
    return lines
  }
  const matches = (step: string): unknown =>
    run(step, ['query', 'entities-on-chain', '--format', 'tsv'], (lines) => `${lines.length - 1} rows`)
  try {
    clean()
    cpSync(store, copy, { recursive: true })
    matches('entities-on-chain, with no space')
    const files = run('Export', ['export', '--format', 'grc20', '--output', edits], (paths) => {
      const sizes = paths.map((path) => statSync(path).size)
      return `${paths.length} edits of up to ${Math.max(...sizes)} bytes, ${sizes.reduce((a, b) => a + b)} in all`
    })
    run('Import of the first edit', ['import', files[0]!, '--space', SPACE], ([line]) => /: (.*) in /.exec(line!)![1]!)
    matches('entities-on-chain')
    return steps
  } finally {
    clean()
  }
}
