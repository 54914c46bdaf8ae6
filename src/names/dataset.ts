import type { DatasetKind } from '../dataset.js'
import { iri, type Term, text } from '../rdf/terms.js'
import { ACCOUNT_NAME, namesGraph, namesIn } from '../store/account-names.js'
import { type Dataset, findDataset, registerDataset, unregisterDataset } from '../store/datasets.js'
import { registerSource, type Source } from '../store/sources.js'
import type { Writer } from '../store/writer.js'

export interface NameCounts {
  /** How many accounts have a name now. */
  count: number
  added: number
  changed: number
  dropped: number
}

/** The account names from one source's indexer. Their key is the source's, and they go when it does. */
export const names: DatasetKind = {
  remove: clear,
  removed(writer, { kind, key }) {
    const own = kind === 'source' && findDataset(writer.connection, 'names', key)
    if (!own) return
    clear(writer, own)
    unregisterDataset(writer.connection, own)
  },
}

function clear({ statements }: Writer, { key }: Dataset): void {
  statements.removeGraph(iri(namesGraph(key)))
}

/** Writes only what differs. A name that is not listed is dropped only if the list is whole. */
export function saveNames(
  { connection, statements }: Writer,
  source: Source,
  listed: ReadonlyMap<Term, string>,
  isWhole: boolean,
): NameCounts {
  const owns = [namesGraph(source.iri)]
  const graph = iri(owns[0]!)
  const name = `${registerSource(connection, source).name}-names`
  if (listed.size > 0) registerDataset(connection, { kind: 'names', key: source.iri, name, owns })
  // Until the dataset owns the graph, what is in it came from an import.
  const held = findDataset(connection, 'names', source.iri) ? namesIn(connection, graph) : new Map<Term, string>()
  const fresh = [...listed].filter(([account, name]) => held.get(account) !== name)
  const changed = fresh.map(([account]) => account).filter((account) => held.has(account))
  const dropped = isWhole ? [...held.keys()].filter((account) => !listed.has(account)) : []
  for (const account of [...changed, ...dropped]) statements.remove(account, graph)
  for (const [account, name] of fresh) statements.add({ owner: account, graph }, [[account, ACCOUNT_NAME, text(name)]])
  const added = fresh.length - changed.length
  return { count: held.size + added - dropped.length, added, changed: changed.length, dropped: dropped.length }
}
