import { setTimeout as sleep } from 'node:timers/promises'
import { loadKinds } from '../datasets/kinds.js'
import { StakegraphError } from '../errors.js'
import { markUnreadContexts } from '../intuition/chain/contexts.js'
import { rereadAtoms } from '../intuition/records/reread.js'
import { createReadIndexes } from '../intuition/records/schema.js'
import { lowerCaseAddresses } from '../store/addresses.js'
import type { Restatement } from '../store/migrations.js'
import { prepareStore, upgradeTables } from '../store/open.js'
import { type Writer, withWriter } from '../store/writer.js'

/** None may commit or use the network. */
const RESTATEMENTS: Record<Restatement, (writer: Writer) => void | Promise<void>> = {
  // JSON may write any of these letters as an escape.
  identifiers: (writer) => rereadAtoms(writer, /(?:^|")(?:int|caip22):|schemas?\.intuition\.systems|\\u00[2-7]/),
  contexts: markUnreadContexts,
  indexes: ({ connection }) => {
    if (connection.hasTable('trade')) createReadIndexes(connection)
  },
  addresses: lowerCaseAddresses,
  datasets: async (writer) => {
    for (const kind of (await loadKinds()).values()) kind.adopt?.(writer)
  },
}

// Long enough for another process to migrate a store of mainnet's size.
const LOCK_WAIT_MS = 15_000

/** Brings an older store to today's format in one transaction, where that needs a protocol's code. */
export async function migrateStore(directory: string): Promise<void> {
  const migrate = async (writer: Writer): Promise<void> => {
    for (const name of upgradeTables(writer.connection)) await RESTATEMENTS[name](writer)
  }
  for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline; await sleep(250)) {
    try {
      if (prepareStore(directory, false)) return
      return await withWriter(directory, migrate, { migrating: true })
    } catch (error) {
      if (!(error instanceof StakegraphError) || error.code !== 'locked') throw error
    }
  }
  throw new StakegraphError(
    'locked',
    `${directory} must be migrated from an older format, but another process is writing to it. Wait for it or stop it.`,
  )
}
