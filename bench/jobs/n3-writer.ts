import { openSync, writeSync } from 'node:fs'
import { devNull } from 'node:os'
import { Parser, Writer } from 'n3'
import { openGraph } from 'stakegraph'

/**
 * Writes the first `quads` of the store's export with N3.js, to the null device. Only writing is timed: the writer is
 * handed its quads ready made, where Stakegraph's time includes reading them from disk.
 */
export async function write(store: string, quads: number): Promise<{ ms: number; quads: number; bytes: number }> {
  const sink = openSync(devNull, 'w')
  const graph = await openGraph({ store, create: false })
  const writer = new Writer({ format: 'N-Quads' })
  const done = { ms: 0, quads: 0, bytes: 0 }
  let rest = ''
  for await (const chunk of graph.export().setEncoding('utf8')) {
    const text: string = rest + chunk
    const end = text.lastIndexOf('\n') + 1
    rest = text.slice(end)
    const batch = new Parser({ format: 'N-Quads' }).parse(text.slice(0, end))
    const start = performance.now()
    done.bytes += writeSync(sink, Buffer.from(writer.quadsToString(batch)))
    done.ms += performance.now() - start
    done.quads += batch.length
    if (done.quads >= quads) break
  }
  await graph.close()
  return done
}
