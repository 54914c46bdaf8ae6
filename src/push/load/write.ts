import { randomBytes } from 'node:crypto'
import { readdir, rm } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { pipeline, Readable } from 'node:stream'
import { createGzip } from 'node:zlib'
import { refuse } from '../../errors.js'
import { writeFolder } from '../../export/folder.js'
import type { Part } from '../../exporter.js'
import { explainWriteFailure } from '../../files/write-failure.js'
import { readQuads, warnOfView } from '../../graph/snapshot.js'
import { option } from '../../option-names.js'
import type { LongCall } from '../../progress.js'
import { iriOf, type Quad } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import { currentRevision } from '../../store/revisions.js'
import { withQuad } from '../fingerprint.js'
import { basisOf, graphsOf, type Scope } from '../scope.js'
import { loadable } from './loadable.js'
import { PART_NAME, partName, receiptGraph, receiptSubject } from './names.js'
import { SCRIPT_NAME, virtuosoScript } from './virtuoso.js'

export interface LoaderFiles {
  /** The paths of the N-Quads files, which may be loaded in any order. */
  parts: string[]
  /** The path of the commands for Virtuoso's `isql`. */
  script: string
  quads: number
  /** Statements that a loader might refuse or merge. They are in no file, and the next push sends them. */
  deferred: number
  /** The graphs that must be empty in the other store before the load. */
  graphs: string[]
}

export interface WriteSetup extends Scope, LongCall {
  partSize: number | undefined
  reset: boolean
  onWarning: ((message: string) => void) | undefined
}

const PART_QUADS = 1_000_000
const CHUNK_CHARACTERS = 1 << 20

/** Writes one snapshot for another store's loader, and records it as pushed, pending a look at that store. */
export async function writeLoaderFiles(folder: string, setup: WriteSetup): Promise<LoaderFiles> {
  const { connection, state, view, reset, partSize = PART_QUADS, signal, onProgress } = setup
  connection.run('BEGIN')
  const revision = currentRevision(connection)
  const reader = readQuads(connection, view)
  const warnOfRest = warnOfView(connection, view, setup.onWarning)
  const graphs = graphsOf(setup, reader)
  if (graphs.length === 0) refuse('The store is empty, so there are no files to write. Sync or import first.')
  const pushed = graphs.find((graph) => state.idOf(graph) !== undefined)
  if (pushed && !reset)
    refuse(
      `${iriOf(pushed)} was already pushed or written for this URL, and a loader only adds. Push without ${option('files')} to ` +
        `go on, or add ${option('reset')} to start afresh: the loader's commands then first delete the graphs.`,
    )
  await checkEmpty(folder)

  const load = randomBytes(6).toString('hex')
  const volatiles = reader.volatile({ derived: false })
  const total = onProgress && !view.asOf ? reader.count({ g: setup.graphs }, Number.POSITIVE_INFINITY) : undefined
  const counts = new Map(graphs.map((graph) => [graph, 0]))
  const runs = bySubject(reader.all(new Set(graphs), false))
  const draft = state.draftLoad(graphs)
  let [written, deferred] = [0, 0]
  let next = runs.next()

  function linesOf(quads: Quad[]): string {
    const [subject, , , graph] = quads[0]!
    const kept = loadable(quads)
    let [hash, volatile, lines] = [0, 0, '']
    for (const quad of quads) {
      hash = withQuad(hash, quad)
      if (volatiles.has(quad[1])) volatile = withQuad(volatile, quad)
    }
    draft.add({ subject, graph, hash, volatile, quads: quads.length, sure: Number(kept.length === quads.length) })
    counts.set(graph, counts.get(graph)! + kept.length)
    written += kept.length
    deferred += quads.length - kept.length
    const [start, end] = [`${subject} `, ` ${graph} .\n`]
    for (const quad of kept) lines += `${start}${quad[1]} ${quad[2]}${end}`
    return lines
  }

  function* chunks(part: number): Generator<string> {
    for (const end = written + partSize; !next.done && written < end; ) {
      let chunk = ''
      for (; !next.done && written < end && chunk.length < CHUNK_CHARACTERS; next = runs.next())
        chunk += linesOf(next.value)
      yield chunk
      onProgress?.({ phase: 'writing', unit: 'quads', done: written, total })
    }
    yield `${receiptSubject(load, part)} ${rdf('value')} "${partName(load, part)}" ${receiptGraph(load)} .\n`
  }

  async function* files(): AsyncGenerator<Part> {
    let parts = 0
    do yield { name: partName(load, ++parts), isLast: false, content: compressed(chunks(parts)) }
    while (!next.done)
    yield { name: SCRIPT_NAME, isLast: true, content: [virtuosoScript(resolve(folder), load, reset ? graphs : [])] }
    signal?.throwIfAborted()
    // Before the files appear: a record without files is noticed by the next push, but not files without a record.
    draft.commit({ id: load, parts, folder: resolve(folder) }, counts, { revision, basis: basisOf(setup, revision) })
  }

  try {
    const paths = (await writeFolder(folder, files(), signal)).map(({ path }) => path)
    warnOfRest()
    return { parts: paths.slice(0, -1), script: paths.at(-1)!, quads: written, deferred, graphs: graphs.map(iriOf) }
  } catch (error) {
    throw signal?.aborted ? signal.reason : error
  } finally {
    runs.return(undefined)
  }
}

function* bySubject(quads: Iterable<Quad>): Generator<Quad[]> {
  let run: Quad[] = []
  for (const quad of quads) {
    if (run[0] && (quad[0] !== run[0][0] || quad[3] !== run[0][3])) {
      yield run
      run = []
    }
    run.push(quad)
  }
  if (run.length > 0) yield run
}

/** Another thread compresses each chunk while the next one is read. A failure reaches whoever reads the result. */
function compressed(chunks: Iterable<string>): Readable {
  const gzip = createGzip({ level: 1, chunkSize: CHUNK_CHARACTERS })
  return pipeline(Readable.from(chunks, { highWaterMark: 1 }), gzip, () => {})
}

/** A loader is given the whole folder, so nothing else may be there. What a killed write left is deleted. */
async function checkEmpty(folder: string): Promise<void> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return []
    if (error.code === 'ENOTDIR') refuse(`${folder} is not a folder. Name a new or empty one.`)
    throw explainWriteFailure(error, folder)
  })
  for (const name of names.filter((name) => name !== 'lost+found')) {
    const inside = name.startsWith('.partial-') ? await readdir(join(folder, name)).catch(() => {}) : undefined
    if (!inside?.every((file) => PART_NAME.test(file) || file === SCRIPT_NAME))
      refuse(`${folder} is not empty: it holds ${name}. Name a new or empty folder, so that nothing else is loaded.`)
    await rm(join(folder, name), { recursive: true })
  }
}
