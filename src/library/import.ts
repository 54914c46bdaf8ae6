import { refuse, StakegraphError } from '../errors.js'
import { isPipe, isStdin, prepend, streamBytes, streamStdin } from '../files/bytes.js'
import { writing } from '../graph/writing.js'
import type { Imported } from '../importer.js'
import { type ImportFormat, importerFor } from '../imports/kinds.js'
import { option } from '../option-names.js'
import type { LongCall, Warned } from '../progress.js'
import type { EditReport } from '../protocols.js'
import { graphIri } from '../rdf/graph-iri.js'
import { type ContextFiles, type LocalContexts, readContexts } from '../rdf/read/local-contexts.js'
import { iri, type Term } from '../rdf/terms.js'
import { overlaps } from '../store/datasets.js'
import { isIpfs } from '../store/imports.js'
import type { Writer } from '../store/writer.js'

export interface ImportOptions extends LongCall, Warned {
  /**
   * The graph for everything in the file. Without it, triples and rows go to a graph named after the file, quads keep
   * theirs, and artifacts go to their provider's.
   */
  graph?: string | undefined
  /** The import's name in `status` and for `remove`; by default the file's. An import of that name is replaced. */
  name?: string | undefined
  /** Without it, the extension and the content tell. */
  format?: ImportFormat | undefined
  /** For RDF with one statement a line: imports the valid lines, and counts the others. */
  skipInvalid?: boolean | undefined
  /** For JSON-LD: files to read in place of remote contexts, as `{ [url]: file }` or `'URL=FILE'`. Nothing is fetched. */
  context?: ContextFiles | undefined
  /** For enrichment envelopes: the id, IRI or label of the atom that they enrich. */
  atom?: string | undefined
  /** For GRC-20 edits: the id of their space. */
  space?: string | undefined
  /** For GRC-20 edits: ignores an update of an entity that the space lacks, as the specification says. Geo creates it. */
  strict?: boolean | undefined
  /** For `ipfs://` addresses: replaces the default gateways, or those that `sync` remembered. */
  ipfsGateway?: string | readonly string[] | undefined
}

export interface ImportReport extends Imported {
  file: string
  edit?: EditReport
  warnings: string[]
}

const NAME = /^(?!\s)[^\p{Cc}\p{Cs}]{1,255}(?<!\s)$/u

/** Each file is one transaction: a file that fails adds nothing, and the files before it stay. */
export function importFiles(
  directory: string,
  files: readonly string[],
  options: ImportOptions,
): Promise<ImportReport[]> {
  const graph = options.graph === undefined ? undefined : iri(graphIri(options.graph))
  if (options.name !== undefined && !NAME.test(options.name))
    refuse(`${option('name')} takes one line of up to 255 characters, with no space at either end.`)
  if (options.name !== undefined && files.length > 1)
    refuse(`${option('name')} names one import, so each of these files would replace the last. Import them one by one.`)
  if (files.filter(isStdin).length > 1) refuse('stdin can be read only once. Name it once.')
  return writing(directory, async (writer) => {
    const contexts = await readContexts(options.context ?? [], { signal: options.signal })
    const reports: ImportReport[] = []
    for (const file of files) {
      try {
        reports.push({ file, ...(await importFile(writer, file, { graph, contexts }, options)) })
      } catch (error) {
        // These files stay, and no report will carry their warnings.
        for (const warning of reports.flatMap((report) => report.warnings)) options.onWarning?.(warning)
        if (!(error instanceof StakegraphError)) throw error
        const earlier = reports.length > 0 ? ` The files before it were (${reports.length}).` : ''
        throw new StakegraphError(error.code, `${error.message} Nothing of this file was imported.${earlier}`, {
          cause: error,
        })
      }
      writer.commit()
    }
    return reports
  })
}

async function importFile(
  writer: Writer,
  given: string,
  shared: { graph: Term | undefined; contexts: LocalContexts },
  options: ImportOptions,
): Promise<Omit<ImportReport, 'file'>> {
  const file = given === '-' ? 'stdin' : given
  const piped = await isPipe(given)
  const { name, format, atom, space, strict = false, skipInvalid = false, signal, onProgress } = options
  const chunks = isIpfs(file)
    ? (await import('../imports/from-ipfs.js')).ipfsBytes(writer.connection, file, options)
    : isStdin(given)
      ? streamStdin(options)
      : streamBytes(file, options)
  try {
    const head = await chunks.next()
    // A command that fails before a pipe looks just like this.
    if (head.done && piped && name !== undefined) refuse(`${file} gave no bytes. Check the command that feeds it.`)
    const warnings: string[] = []
    const onWarning = (message: string): void => void warnings.push(message)
    const bytes = head.done ? chunks : prepend(head.value, chunks)
    const asked = { ...shared, name, format, atom, space, strict, skipInvalid }
    const job = { ...asked, file, piped, bytes, signal, onProgress, onWarning }
    const importer = await importerFor(job, head.done ? Buffer.alloc(0) : head.value)
    const imported = await importer(writer, job)
    if (atom !== undefined && imported.kind !== 'enrichment')
      onWarning(`${file} holds no enrichment envelopes, so ${option('atom')} does not apply to it.`)
    if (space !== undefined && imported.kind !== 'grc20')
      onWarning(`${file} is no GRC-20 edit, so ${option('space')} does not apply to it.`)
    if (name !== undefined && imported.kind === 'grc20')
      onWarning(`${file} is an edit of a space, which goes by its id, so ${option('name')} does not apply to it.`)
    if (skipInvalid && imported.kind !== 'rdf')
      onWarning(`${file} is not RDF, so ${option('skipInvalid')} does not apply to it.`)
    warnings.push(...overlaps(writer.connection))
    return { ...imported, warnings }
  } catch (error) {
    if (!(error instanceof StakegraphError && piped && format === undefined && / be read as RDF:/.test(error.message)))
      throw error
    const hint = `A pipe has no extension to tell its format: if it is not RDF, give ${option('format')}.`
    throw new StakegraphError(error.code, `${error.message} ${hint}`, { cause: error })
  } finally {
    await chunks.return(undefined)
  }
}
