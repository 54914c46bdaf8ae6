import type { DatasetKind, Kinds } from '../dataset.js'
import { compileMapping, type Rule, type StoredMapping } from '../mapping/mapping.js'
import { deleteMapping, loadMappings, loadRules, saveMapping } from '../mapping/rules.js'
import { iriOf, type Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { type Dataset, registerDataset, writersOf } from '../store/datasets.js'
import type { Writer } from '../store/writer.js'

/** A mapping shares its graph with imports, because an export of a mapped store names that graph. */
export const mappings: DatasetKind = {
  adopt({ connection }) {
    for (const rule of loadRules(connection)) register(connection, rule)
  },
  remove: (writer, { key }, kinds) => withdraw(writer, key, kinds),
}

/** Adds a mapping, or replaces the one of its name, and applies it to every dataset. */
export async function applyMapping(writer: Writer, mapping: StoredMapping, kinds: Kinds): Promise<Dataset> {
  const rule = compileMapping(mapping)
  await withdraw(writer, mapping.name, kinds)
  saveMapping(writer.connection, mapping)
  await remap(writer, rule, 'added', kinds)
  return register(writer.connection, rule)
}

/** The other datasets that write to a rule's graph, and the owners of their statements. */
export function guestsOf(connection: Connection, rule: Rule, kinds: Kinds): { datasets: Dataset[]; owners: Term[] } {
  const datasets = writersOf(connection, iriOf(rule.graph)).filter(({ kind }) => kind !== 'mapping')
  return { datasets, owners: datasets.flatMap((guest) => kinds.get(guest.kind)?.owners?.(connection, guest) ?? []) }
}

function register(connection: Connection, { name, graph }: Rule): Dataset {
  return registerDataset(connection, { kind: 'mapping', key: name, name, writes: [iriOf(graph)] })
}

async function withdraw(writer: Writer, name: string, kinds: Kinds): Promise<void> {
  const { connection, statements } = writer
  const mapping = loadMappings(connection).find((other) => other.name === name)
  if (!mapping) return
  const rule = compileMapping(mapping)
  deleteMapping(connection, name)
  statements.removeGraph(rule.graph, guestsOf(connection, rule, kinds).owners)
  await remap(writer, rule, 'removed', kinds)
}

async function remap(writer: Writer, rule: Rule, change: 'added' | 'removed', kinds: Kinds): Promise<void> {
  for (const kind of kinds.values()) await kind.remap?.(writer, rule, change)
}
