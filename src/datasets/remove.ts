import { refuse } from '../errors.js'
import { didYouMean } from '../spelling.js'
import { type Dataset, unregisterDataset } from '../store/datasets.js'
import type { Writer } from '../store/writer.js'
import { loadKinds } from './kinds.js'

const MAX_LISTED = 20

/** The one of this name. Another name is refused, with the nearest. */
export function named<Named extends { name: string }>(datasets: readonly Named[], name: string): Named {
  const names = datasets.map((dataset) => dataset.name)
  const listed = `It has: ${names.slice(0, MAX_LISTED).join(', ')}${names.length > MAX_LISTED ? ', …' : '.'}`
  const advice = didYouMean(name, names) || ` ${names.length > 0 ? listed : 'It is empty.'}`
  return datasets[names.indexOf(name)] ?? refuse(`The store has no dataset ${JSON.stringify(name)}.${advice}`)
}

/** Removes datasets and restates what depended on them, in the writer's open transaction. */
export async function removeDatasets(writer: Writer, datasets: readonly Dataset[]): Promise<void> {
  const kinds = await loadKinds()
  for (const dataset of datasets) {
    await kinds.get(dataset.kind)!.remove(writer, dataset, kinds)
    unregisterDataset(writer.connection, dataset)
    for (const kind of kinds.values()) await kind.removed?.(writer, dataset)
  }
  if (datasets.length > 0) writer.statements.pruneNodes()
}
