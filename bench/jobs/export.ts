import { openSync, writeSync } from 'node:fs'
import { devNull } from 'node:os'
import { libraryOf } from '../paths.js'

/** Exports the store as N-Quads to the null device. */
export async function exportAll(store: string, checkout: string): Promise<{ quads: number; bytes: number }> {
  const sink = openSync(devNull, 'w')
  const { openGraph } = await libraryOf(checkout)
  const graph = await openGraph({ store, create: false })
  let quads = 0
  let bytes = 0
  for await (const chunk of graph.export({ onProgress: ({ done }) => (quads = done) })) bytes += writeSync(sink, chunk)
  await graph.close()
  return { quads, bytes }
}
