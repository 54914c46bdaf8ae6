import { setTimeout as sleep } from 'node:timers/promises'
import { loadKinds } from '../datasets/kinds.js'
import { StakegraphError } from '../errors.js'
import type { Restatements } from '../protocol.js'
import { LABELLED, PROTOCOL_SCHEMA, PROTOCOLS } from '../protocols.js'
import { lowerCaseAddresses } from '../store/addresses.js'
import { prepareStore, upgradeTables } from '../store/open.js'
import { type Writer, withWriter } from '../store/writer.js'

const RESTATEMENTS: Restatements = {
  addresses: lowerCaseAddresses,
  search: ({ indexer }) => indexer!.restate(),
  datasets: async (writer) => {
    for (const kind of (await loadKinds()).values()) kind.adopt?.(writer)
  },
}

// Long enough for another process to migrate a store of mainnet's size.
const LOCK_WAIT_MS = 60_000

/** Brings an older store to today's format in one transaction, where that needs a protocol's code. */
export async function migrateStore(directory: string): Promise<void> {
  const migrate = async (writer: Writer): Promise<void> => {
    const all = [RESTATEMENTS, ...(await Promise.all(PROTOCOLS.map((protocol) => protocol.restatements?.())))]
    const due = upgradeTables(writer.connection)
    writer.connection.exec(PROTOCOL_SCHEMA)
    writer.indexer!.watch()
    for (const name of due) for (const own of all) await own?.[name]?.(writer)
  }
  for (const deadline = Date.now() + LOCK_WAIT_MS; Date.now() < deadline; await sleep(250)) {
    try {
      if (prepareStore(directory, false)) return
      return await withWriter(directory, migrate, { labelled: LABELLED, migrating: true })
    } catch (error) {
      if (!(error instanceof StakegraphError) || error.code !== 'locked') throw error
    }
  }
  throw new StakegraphError(
    'locked',
    `${directory} must be migrated from an older format, but another process is writing to it. Wait for it or stop it.`,
  )
}
