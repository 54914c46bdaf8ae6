import { setImmediate } from 'node:timers/promises'
import type { LongCall } from '../../progress.js'
import type { Triple } from '../../rdf/terms.js'
import type { Writer } from '../../store/writer.js'
import type { Records } from '../records/records.js'
import { describeEntity, describeRef, describeRelation } from './describe.js'
import { resource, spaceGraph } from './iris.js'
import { remapChanges } from './mapped.js'

const REPORT_EVERY = 2000

/** Calls `work` for each item, and now and then reports progress and lets a signal be heard. */
export async function forEachRow<Item>(
  items: readonly Item[],
  phase: string,
  { signal, onProgress }: LongCall,
  work: (item: Item, index: number) => void,
): Promise<void> {
  for (const [i, item] of items.entries()) {
    if (i % REPORT_EVERY === REPORT_EVERY - 1) {
      onProgress?.({ phase, unit: 'rows', done: i, total: items.length })
      await setImmediate()
      signal?.throwIfAborted()
    }
    work(item, i)
  }
}

/** States again all that changed in a space, and gives how many quads that wrote in its graph. */
export async function restate(writer: Writer, records: Records, call: LongCall): Promise<number> {
  const space = records.space.key
  const graph = spaceGraph(space)
  let quads = 0
  // In the order of the ids, which is that of the store's indexes.
  await forEachRow([...records.changed].sort(), 'stating', call, (id) => {
    const [relation, ref] = [records.relation(id), records.ref(id)]
    const triples = distinct([
      ...(records.entity(id)?.deleted === 0 ? describeEntity(space, id, records.values(id)) : []),
      ...(relation?.deleted === 0 ? describeRelation(space, relation) : []),
      ...(ref ? describeRef(ref) : []),
    ])
    writer.statements.remove(resource(id), graph)
    writer.statements.add({ owner: resource(id), graph }, triples)
    quads += triples.length
  })
  remapChanges(writer, records)
  return quads
}

function distinct(triples: readonly Triple[]): Triple[] {
  return [...new Map(triples.map((triple) => [triple.join(''), triple])).values()]
}
