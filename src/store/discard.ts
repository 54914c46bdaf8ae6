import { rmdirSync, rmSync } from 'node:fs'
import { dirname } from 'node:path'
import { Connection } from './connection.js'
import { lockFile, lockWriter, storeFile } from './open.js'

// A sync fills these before it has read anything.
const BOOKKEEPING = ['dataset', 'dataset_graph', 'source', 'contact', 'grc20_space', 'document_setting', 'revision']

/** Deletes a store that holds nothing, and then its folders up to `outermost`. What is in use or in doubt stays. */
export function discardIfEmpty(directory: string, outermost: string): void {
  try {
    const unlock = lockWriter(directory)
    try {
      if (holdsAnything(storeFile(directory))) return
      for (const ending of ['', '-wal', '-shm']) rmSync(storeFile(directory) + ending, { force: true })
    } finally {
      unlock()
    }
    rmSync(lockFile(directory))
    removeEmptyFolders(directory, outermost)
  } catch {
    // The failure that led here is the one to report.
  }
}

function holdsAnything(file: string): boolean {
  return new Connection(file, { readonly: true }).closeAfter((connection) => {
    const tables = connection.values<string>(
      "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'",
    )
    const kept = tables.filter((name) => !BOOKKEEPING.includes(name) && !name.startsWith('sqlite_'))
    return [...kept, 'source WHERE block IS NOT NULL'].some((rows) => connection.value(`SELECT 1 FROM ${rows} LIMIT 1`))
  })
}

/** From `directory` outwards, as far as `outermost` or the first that holds something. */
export function removeEmptyFolders(directory: string, outermost: string): void {
  try {
    for (let folder = directory; folder.length >= outermost.length; folder = dirname(folder)) rmdirSync(folder)
  } catch {
    // It is not empty.
  }
}
