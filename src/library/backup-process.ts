// The child process of `backup.ts`: copies a store's file, and takes out of the copy what is private.
import { rmSync } from 'node:fs'
import { messageOf } from '../errors.js'
import { Connection } from '../store/connection.js'
import { purgeIndex } from '../store/search/indexer.js'
import { removePrivate } from './backup-privacy.js'

export type CopyOutcome = { urls: string[] } | { code: string | undefined; message: string }

const [from, to] = process.argv.slice(2) as [string, string]

function copy(): CopyOutcome {
  try {
    const store = new Connection(from, { readonly: true })
    // The copy inherits this, so that no page of it keeps bytes of a row that was moved.
    store.exec('PRAGMA secure_delete = ON')
    // One snapshot, and only its live rows: a copy of pages would also hold whatever was deleted.
    store.run('VACUUM INTO ?', to)
    store.close()
    const backup = new Connection(to, { readonly: false })
    backup.exec('PRAGMA secure_delete = ON; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = FULL; BEGIN')
    const urls = removePrivate(backup)
    purgeIndex(backup)
    backup.exec('COMMIT')
    backup.close()
    return { urls }
  } catch (error) {
    return { code: (error as { code?: string }).code, message: messageOf(error) }
  }
}

process.send!(copy(), (error: Error | null) => {
  // Whoever asked for it was killed meanwhile.
  if (error) rmSync(to, { force: true })
})
