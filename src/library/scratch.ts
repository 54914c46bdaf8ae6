import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const open = new Set<string>()

function removeAll(): void {
  for (const directory of open) removeScratch(directory)
}

/**
 * A private folder for a graph opened without a store, gone at `close` or when the process exits. SQLite cannot
 * share an in-memory database with the query worker.
 */
export function makeScratch(): string {
  const directory = mkdtempSync(join(tmpdir(), 'stakegraph-'))
  if (open.size === 0) process.on('exit', removeAll)
  open.add(directory)
  return directory
}

export function removeScratch(directory: string): void {
  rmSync(directory, { recursive: true, force: true, maxRetries: 3 })
  open.delete(directory)
  if (open.size === 0) process.off('exit', removeAll)
}
