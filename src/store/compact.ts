import { messageOf } from '../errors.js'
import { purgeIndex } from './search/indexer.js'
import type { Writer } from './writer.js'

// VACUUM writes the whole file again, which in a large store is not worth it for a few pages. Later writes reuse those.
const SMALL_BYTES = 64 << 20
const MIN_FREE_SHARE = 0.01
const READER_WAIT_MS = 2000

/** Commits, and gives free pages back to the file system. Gives warnings where it could not; the commit stands. */
export function compact(writer: Writer): string[] {
  const { connection } = writer
  const pragma = (name: string): number => connection.value<number>(`PRAGMA ${name}`)!
  writer.commit()
  const pages = pragma('page_count')
  if (pages * pragma('page_size') > SMALL_BYTES && pragma('freelist_count') < pages * MIN_FREE_SHARE) return []
  connection.exec('COMMIT')
  try {
    purgeIndex(connection)
    connection.exec(`VACUUM; PRAGMA busy_timeout = ${READER_WAIT_MS}`)
    const busy = pragma('wal_checkpoint(TRUNCATE)')
    return busy ? ['A query or an export is still reading the store, so its files shrink only with a later write.'] : []
  } catch (error) {
    return [`The store could not be made smaller (${messageOf(error)}). Later writes will reuse the space.`]
  } finally {
    if (!connection.inTransaction) connection.exec('BEGIN')
    // VACUUM may lower the rowids, by which the indexer knows new rows.
    writer.indexer?.flush()
  }
}
