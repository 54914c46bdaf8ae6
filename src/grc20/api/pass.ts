import { createHash } from 'node:crypto'
import type { LongCall } from '../../progress.js'
import { Connection } from '../../store/connection.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import type { Id } from '../ids.js'
import { type Listing, readRows } from './pages.js'

const LISTINGS: readonly Listing[] = ['valuesConnection', 'relationsConnection']

/** All of a space's rows, kept outside the store: reading them can take minutes, in which other sources must commit. */
export interface Pass {
  rows: number
  /** Equal for two passes that gave the same pages. */
  digest: string
  pages(listing: Listing): Generator<unknown[]>
  close(): void
}

export async function readPass(client: GraphqlClient, space: Id, { onProgress }: LongCall): Promise<Pass> {
  // A database with no name is a temporary file that SQLite removes, also when the process is killed.
  const held = new Connection('', { readonly: false })
  const hash = createHash('sha256')
  let rows = 0
  try {
    held.exec('CREATE TABLE page (listing TEXT NOT NULL, json TEXT NOT NULL)')
    for (const listing of LISTINGS) {
      for await (const page of readRows(client, listing, space)) {
        const json = JSON.stringify(page)
        held.run('INSERT INTO page VALUES (?, ?)', listing, json)
        hash.update(listing).update(json)
        rows += page.length
        onProgress?.({ phase: 'syncing', unit: 'rows', done: rows })
      }
    }
  } catch (error) {
    held.close()
    throw error
  }
  return {
    rows,
    digest: hash.digest('hex'),
    *pages(listing) {
      const sql = 'SELECT json FROM page WHERE listing = ? ORDER BY rowid'
      for (const [json] of held.iterate<[string]>(sql, listing)) yield JSON.parse(json)
    },
    close: () => held.close(),
  }
}
