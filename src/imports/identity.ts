import { createHash } from 'node:crypto'
import { existsSync, statSync } from 'node:fs'
import { basename, dirname, relative, resolve } from 'node:path'
import { refuse } from '../errors.js'
import type { ImportJob } from '../importer.js'
import { option } from '../option-names.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { iriOf } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import type { Connection } from '../store/connection.js'
import { type Dataset, datasetNamed, findDataset } from '../store/datasets.js'
import { isIpfs, type StoredImport, storedImports } from '../store/imports.js'

const MAX_SHOWN = 3

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex')
const importIri = (name: string): string => `${OWN_IRIS}import:${encodeURIComponent(name.toWellFormed())}`

/** An import's IRI without the number that a second import of one name gets. */
export function unnumbered(iri: string): string {
  return iri.replace(/(:import:[^:]*):\d+$/, '$1')
}

/** The name that an import's IRI was made from. */
export function nameIn(iri: string): string {
  return decodeURIComponent(unnumbered(iri).slice(importIri('').length))
}

/** The import that the user's name is of, if any. */
export function importNamed(connection: Connection, name: string | undefined): Dataset | undefined {
  const dataset = name === undefined ? undefined : datasetNamed(connection, name)
  if (dataset && dataset.kind !== 'import')
    refuse(`${quoted(dataset.name)} is the name of a ${dataset.kind} in this store. Choose another ${option('name')}.`)
  return dataset
}

/** Which import a file is: one that it replaces, or else a new one. Warns where the user may have meant otherwise. */
export function identify(connection: Connection, job: ImportJob): StoredImport {
  const origin = originOf(connection, job)
  const stem = importIri(job.name ?? basename(job.file))
  const stored = storedImports(connection)
  const alike = stored.filter(({ graph }) => graph === origin.graph)
  const namesakes = alike.filter(({ iri }) => unnumbered(iri) === stem)
  const samePath = ({ path }: StoredImport): boolean => path !== '' && path === origin.path
  const nameOf = ({ iri }: StoredImport): string => findDataset(connection, 'import', iri)!.name

  const key = importNamed(connection, job.name)?.key
  const earlier =
    job.name === undefined
      ? (namesakes.find(samePath) ?? namesakes.find((other) => hasMoved(other, origin)))
      : stored.find(({ iri }) => iri === key)
  if (earlier && job.name === undefined && !samePath(earlier))
    job.onWarning(`${job.file} replaces the import ${quoted(nameOf(earlier))}, which was this file under another path.`)
  if (earlier) return { ...origin, iri: earlier.iri }

  const rivals = alike.filter((other) => samePath(other) || (job.name === undefined && unnumbered(other.iri) === stem))
  if (rivals.length > 0) {
    const shown = rivals.slice(-MAX_SHOWN).map((rival) => quoted(nameOf(rival)) + (rival.path && ` from ${rival.path}`))
    const more = rivals.length > MAX_SHOWN ? ` and ${rivals.length - MAX_SHOWN} more` : ''
    // Following a guess would replace another file's statements.
    const which =
      rivals.length > 1 ? "one of them, import it again with that one's name, as in" : 'them, import it again with'
    job.onWarning(
      `${job.file} is a new import, and the statements of ${shown.join(', ')}${more} stay. ` +
        `If it should replace ${which} ${option('name', nameOf(rivals.at(-1)!))}.`,
    )
  }
  const taken = new Set(stored.map(({ iri }) => iri))
  let iri = stem
  for (let n = 2; taken.has(iri); n++) iri = `${stem}:${n}`
  return { ...origin, iri }
}

/** The other imports of this path, or of these piped bytes, into the same graph. */
export function copiesOf(connection: Connection, one: StoredImport): StoredImport[] {
  return storedImports(connection).filter(
    (other) =>
      other.iri !== one.iri &&
      other.graph === one.graph &&
      (one.digest === null ? other.path === one.path : other.digest === one.digest),
  )
}

// A path that is gone proves nothing by itself: a temporary file is deleted after its import, too.
function hasMoved(earlier: StoredImport, now: Omit<StoredImport, 'iri'>): boolean {
  if (now.folder !== null && earlier.folder === now.folder) return true
  return now.beside !== null && earlier.beside === now.beside && earlier.path !== '' && !existsSync(earlier.path)
}

function originOf(connection: Connection, { file, graph, piped }: ImportJob): Omit<StoredImport, 'iri'> {
  const unplaced = { graph: graph ? iriOf(graph) : '', folder: null, beside: null, digest: null }
  if (piped || isIpfs(file)) return { ...unplaced, path: piped ? '' : file }
  const path = resolve(file)
  // A folder keeps these when it is moved within a disk. An inode's number alone is soon given to a new folder.
  const folder = statSync(dirname(path), { bigint: true, throwIfNoEntry: false })
  return {
    ...unplaced,
    path,
    folder: folder?.birthtimeNs ? hashOf(`${folder.ino} ${folder.birthtimeNs} ${basename(path)}`) : null,
    beside: hashOf(relative(connection.file, path)),
  }
}
