import { setImmediate } from 'node:timers/promises'
import type { Op } from '@geoprotocol/grc-20'
import { refuse } from '../../errors.js'
import type { Part, PartOptions, Snapshot } from '../../exporter.js'
import { option } from '../../option-names.js'
import { allows } from '../../store/quads/pattern.js'
import { MAX_EDIT_BYTES } from '../edits/limits.js'
import { compressEdit, GEO_EDIT_BYTES, packEdits } from '../edits/pack.js'
import { spaceGraph } from '../rdf/iris.js'
import { listSpaces } from '../records/spaces.js'
import { spaceOps } from './space-ops.js'
import { termOps } from './term-ops.js'

const SMALLEST_LIMIT = 1024

/** The synced terms with their direct edges, and the GRC-20 spaces, as numbered edits of the 2026 format. */
export async function* editParts(snapshot: Snapshot, options: PartOptions): AsyncGenerator<Part> {
  const { maxEditBytes = GEO_EDIT_BYTES, compress, signal, onProgress, onWarning } = options
  if (!(maxEditBytes >= SMALLEST_LIMIT && maxEditBytes <= MAX_EDIT_BYTES))
    refuse(`${option('maxEditBytes')} takes a number from ${SMALLEST_LIMIT} to ${MAX_EDIT_BYTES}, not ${maxEditBytes}.`)
  const { connection, graphs } = snapshot
  const spaces = listSpaces(connection).filter(({ key }) => allows(graphs, spaceGraph(key)))
  if (spaces.length > 1)
    onWarning?.(`An edit is for one space, so these ${spaces.length} are merged. ${option('graph')} chooses one.`)
  if (snapshot.reader.tables.some(({ derived }) => derived))
    onWarning?.('A GRC-20 export holds no positions, so derived values are left out. Export them as RDF.')
  function* ops(): Generator<Op> {
    if (!graphs || graphs.size > spaces.length) yield* termOps(snapshot)
    for (const space of spaces) yield* spaceOps(connection, space)
  }

  const edits = packEdits(ops(), maxEditBytes)
  try {
    let next = edits.next()
    if (next.done)
      refuse('A GRC-20 export holds synced terms with their edges, and GRC-20 spaces. There are none to write.')
    for (let number = 1, done = 0; !next.done; number++) {
      const edit = compress ? await compressEdit(next.value) : next.value
      done += edit.length
      onProgress?.({ phase: 'exporting', unit: 'bytes', done })
      await setImmediate()
      signal?.throwIfAborted()
      next = edits.next()
      const name = `edit-${String(number).padStart(5, '0')}.grc2${compress ? 'z' : ''}`
      yield { name, isLast: next.done === true, content: [edit] }
    }
  } finally {
    // It may hold an open read of the store.
    edits.return(undefined)
  }
}
