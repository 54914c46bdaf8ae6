import type { DatasetKind, Kinds } from '../dataset.js'
import { CONTRACTLESS } from '../protocols.js'

/** Adding a kind of dataset is adding its folder and naming it here. In an old store, the earlier kind gets a name first. */
const KINDS: Readonly<Record<string, () => Promise<DatasetKind>>> = {
  source: async () => (await import('./sources.js')).sources,
  ...Object.fromEntries(CONTRACTLESS.map(({ kind, datasets }) => [kind, datasets])),
  import: async () => (await import('../imports/dataset.js')).imports,
  mapping: async () => (await import('./mappings.js')).mappings,
  ranking: async () => (await import('../ranking/dataset.js')).rankings,
  names: async () => (await import('../names/dataset.js')).names,
}

/** Every kind by its name. A query never loads them. */
export async function loadKinds(): Promise<Kinds> {
  return new Map(await Promise.all(Object.entries(KINDS).map(async ([name, load]) => [name, await load()] as const)))
}
