import { named, removeDatasets } from '../datasets/remove.js'
import { writing } from '../graph/writing.js'
import type { LongCall, Warned } from '../progress.js'
import { compact } from '../store/compact.js'
import type { Connection } from '../store/connection.js'
import { type Dataset, listDatasets } from '../store/datasets.js'
import { storeBytes } from '../store/open.js'

export type RemoveOptions = Pick<LongCall, 'signal'> & Warned

export interface RemoveReport {
  name: string
  kind: string
  /** By how many bytes the store shrank. */
  freed: number
  warnings: string[]
}

export async function removeNamed(directory: string, name: string, options: RemoveOptions): Promise<RemoveReport> {
  const before = storeBytes(directory)
  const { datasets, warnings } = await remove(directory, (db) => [named(listDatasets(db), name)], options)
  return { name, kind: datasets[0]!.kind, freed: Math.max(0, before - storeBytes(directory)), warnings }
}

/** Removes the chosen datasets in one transaction, and then gives their space back. */
export function remove(
  directory: string,
  choose: (connection: Connection) => Dataset[],
  { signal }: RemoveOptions = {},
): Promise<{ datasets: Dataset[]; warnings: string[] }> {
  return writing(directory, async (writer) => {
    const datasets = choose(writer.connection)
    await removeDatasets(writer, datasets)
    // SQLite kept the thread until now, so a Ctrl-C has not been heard yet.
    await new Promise((resolve) => setImmediate(() => setImmediate(resolve)))
    signal?.throwIfAborted()
    return { datasets, warnings: compact(writer) }
  })
}
