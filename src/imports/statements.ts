import { createHash } from 'node:crypto'
import type { Imported, ImportJob } from '../importer.js'
import { option } from '../option-names.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { type JsonObject, parseJson } from '../rdf/jsonld/json.js'
import { iri, type Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import type { Connection } from '../store/connection.js'
import {
  type Dataset,
  findDataset,
  listDatasets,
  noteStatements,
  registerDataset,
  unregisterDataset,
  writersOf,
} from '../store/datasets.js'
import {
  artifactsOf,
  countArtifact,
  countImport,
  deleteArtifacts,
  deleteImport,
  emptyImport,
  keepImport,
  type StoredArtifact,
  sheetGraph,
  statedArtifacts,
} from '../store/imports.js'
import type { Writer } from '../store/writer.js'
import { copiesOf, identify, importNamed, nameIn, unnumbered } from './identity.js'

// A file's dataset has its IRI for a key. No IRI has a space.
const ARTIFACTS = 'artifacts '

/** Runs `write` as one import, in place of the import that the file replaces. */
export async function asImport(
  writer: Writer,
  job: ImportJob,
  write: (writer: Writer, job: ImportJob, owner: Term) => Promise<Imported>,
): Promise<Imported> {
  const { connection } = writer
  const warnings: string[] = []
  const hash = createHash('sha256')
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of job.bytes) {
      hash.update(chunk)
      yield chunk
    }
  }
  const own = { ...job, bytes: job.piped ? hashed() : job.bytes, onWarning: (text: string) => void warnings.push(text) }
  const stored = identify(connection, own)
  const owner = iri(stored.iri)
  await freeName(writer, job.name, stored.iri)
  emptyImport(writer, owner)
  const dataset = registerDataset(connection, { kind: 'import', key: stored.iri, name: job.name ?? nameIn(stored.iri) })
  const imported = await write(writer, own, owner)

  if (job.piped) stored.digest = hash.digest('hex')
  const copies = copiesOf(connection, stored)
  const twin = job.piped && job.name === undefined && copies[0]
  if (twin) {
    writer.rollback()
    const { name } = findDataset(connection, 'import', twin.iri)!
    const remedy = `To read them anew, import with ${option('name', name)}.`
    job.onWarning(`${job.file} has the same bytes as the import ${quoted(name)}, so nothing was added. ${remedy}`)
    return { ...imported, name, graphs: imported.graphs.map((graph) => graph.replace(stored.iri, () => twin.iri)) }
  }
  // A user who was told the name that replaces has imported the file once already.
  for (const copy of copies.filter((other) => unnumbered(other.iri) === unnumbered(stored.iri))) {
    const { name } = findDataset(connection, 'import', copy.iri)!
    await freeName(writer, name)
    warnings.push(`${job.file} also replaces ${quoted(name)}, which was an import of the same file.`)
  }
  keepImport(connection, stored)
  countImport(connection, owner, imported.quads)
  noteImports(connection, new Set([dataset.id]))
  if (!job.graph) warnings.push(...mixedWith(connection, dataset, imported.graphs))
  for (const warning of warnings) job.onWarning(warning)
  return { ...imported, name: dataset.name }
}

/** An export names the graphs of its store's imports, so it may hold an older copy of a file that is imported here. */
function mixedWith(connection: Connection, dataset: Dataset, graphs: readonly string[]): string[] {
  return graphs.flatMap((graph) => {
    const home = findDataset(connection, 'import', graph)
    const others = home ? writersOf(connection, graph).filter(({ id }) => id !== home.id) : []
    return others
      .filter(({ id }) => [id, home!.id].includes(dataset.id))
      .map(
        ({ name }) =>
          `The import ${quoted(name)} also writes to the graph of ${quoted(home!.name)}, and the statements of both ` +
          'stay. If one is an older copy of the other, remove it.',
      )
  })
}

/** Removes the import of this name, unless it has this key. */
export async function freeName(writer: Writer, name: string | undefined, key?: string): Promise<void> {
  const earlier = importNamed(writer.connection, name)
  if (!earlier || earlier.key === key) return
  await withdraw(writer, earlier)
  unregisterDataset(writer.connection, earlier)
}

/** Artifacts that the user gave no name are together with the others of their graph. */
export function artifactsDataset(connection: Connection, graph: string, name?: string): Dataset {
  const key = ARTIFACTS + (name === undefined ? `in ${graph}` : `named ${name}`)
  return registerDataset(connection, { kind: 'import', key, name: name ?? graph.replace(OWN_IRIS, '') })
}

export function ownersOf(connection: Connection, { id, key }: Dataset): Term[] {
  return key.startsWith(ARTIFACTS) ? statedArtifacts(connection, id) : [iri(key)]
}

/** Tells the registry where the statements of these imports are, or of all. */
export function noteImports(connection: Connection, ids?: ReadonlySet<number>): void {
  for (const dataset of listDatasets(connection)) {
    if (dataset.kind !== 'import' || ids?.has(dataset.id) === false) continue
    // What a mapping says of a row has the row's owner, but is the mapping's.
    noteStatements(connection, dataset, ownersOf(connection, dataset), sheetGraph(connection, dataset.key))
  }
}

/** Deletes what an import holds. Where it had the newest artifact, another dataset's older one is stated again. */
export async function withdraw(writer: Writer, dataset: Dataset): Promise<void> {
  const { connection, statements } = writer
  if (!dataset.key.startsWith(ARTIFACTS)) return deleteImport(writer, iri(dataset.key))
  const { describeArtifact } = await import('./artifact.js')
  const subjects = statedArtifacts(connection, dataset.id)
  deleteArtifacts(connection, dataset.id)
  const restated = new Set<number>()
  for (const subject of subjects) {
    statements.remove(subject)
    const next = newest(artifactsOf(connection, subject))
    if (!next) continue
    const found = { envelope: parseJson(next.envelope) as JsonObject, place: subject, atom: undefined, hints: [] }
    const artifact = await describeArtifact(found, next.atom, () => {})
    statements.add({ owner: subject, graph: iri(next.graph) }, artifact.statements)
    countArtifact(connection, next, artifact.statements.length)
    restated.add(next.dataset)
  }
  noteImports(connection, restated)
}

export function newest(artifacts: readonly StoredArtifact[]): StoredArtifact | undefined {
  return artifacts.findLast((one) => !artifacts.some((other) => supersedes(other, one)))
}

/** In a tie the text decides, so that the order of imports never does. */
export function supersedes(one: StoredArtifact, other: StoredArtifact): boolean {
  if (one.time === other.time) return one.envelope > other.envelope
  return (one.time ?? Number.NEGATIVE_INFINITY) > (other.time ?? Number.NEGATIVE_INFINITY)
}
