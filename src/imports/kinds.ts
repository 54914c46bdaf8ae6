import { extname } from 'node:path'
import { refuse, StakegraphError } from '../errors.js'
import { previewText } from '../files/text.js'
import { binaryFormat, looksLikeOps } from '../grc20/edits/detect.js'
import type { Importer, ImportJob } from '../importer.js'
import { IMPORT_FORMATS as RDF_FORMATS } from '../rdf/read/read.js'
import { misnamed } from './misnamed.js'

/** The start of a file, gunzipped. */
interface Head {
  /** In lower case, without `.gz`. */
  extension: string
  bytes: Buffer
  text: string
  /** Whether the user named a GRC-20 space. */
  hasSpace: boolean
}

interface FileKind {
  /** The values of `--format` that choose it. */
  formats: readonly string[]
  /** Whether the extension may have chosen it, whatever the content. */
  goesByName?: true
  recognises(head: Head): boolean | Promise<boolean>
  importer(): Promise<Importer>
}

const STARTS_AS_JSON = /^[\s[]*\{\s*"(?!@)/
const STARTS_AS_JSON_LD = /^[\s[]*\{\s*"@/
const ENVELOPE_KEY = /"artifact[_-]?type"\s*:|"artifacts"\s*:\s*\[\s*\]/i
const STARTS_AS_RDF = /^\s*(?:[<[{(#]|_:|@?(?:prefix|base|version|graph)\s)/i

async function isCsv({ extension, text }: Head): Promise<boolean> {
  if (['.csv', '.tsv', '.tab'].includes(extension)) return true
  if (!['', '.txt'].includes(extension) || STARTS_AS_RDF.test(text)) return false
  return (await import('./csv.js')).looksLikeTable(text)
}

/** With a space, a file that is not plainly something else is meant as an edit, and is refused as that. */
function isEdit({ extension, bytes, text, hasSpace }: Head): boolean {
  if (binaryFormat(bytes) || /^\.(grc2z?|pb)$/.test(extension)) return true
  if (!['', '.json', '.txt', '.bin'].includes(extension)) return false
  return !STARTS_AS_JSON_LD.test(text) && (hasSpace || looksLikeOps(text))
}

/** Adding a kind of file is adding its importer and naming it here. The first that recognises a file reads it. */
const KINDS = [
  {
    formats: ['enrichment'],
    recognises: ({ extension, text }) =>
      extension !== '.jsonld' && STARTS_AS_JSON.test(text) && ENVELOPE_KEY.test(text),
    importer: async () => (await import('./enrichment.js')).importEnrichment,
  },
  { formats: ['grc20'], recognises: isEdit, importer: async () => (await import('../grc20/import.js')).importEdit },
  { formats: ['csv'], goesByName: true, recognises: isCsv, importer: async () => (await import('./csv.js')).importCsv },
  {
    formats: RDF_FORMATS,
    goesByName: true,
    recognises: () => true,
    importer: async () => (await import('./rdf.js')).importRdf,
  },
] as const satisfies readonly FileKind[]

export type ImportFormat = (typeof KINDS)[number]['formats'][number]

/** The importer for `format`, or else for the file that starts with these bytes. */
export async function importerFor({ file, format, space }: ImportJob, bytes: Buffer): Promise<Importer> {
  const kinds: readonly FileKind[] = KINDS
  const extension = extname(file.toLowerCase().replace(/\.gz$/, ''))
  const head = { extension, bytes, text: await previewText(file, bytes), hasSpace: space !== undefined }
  for (const kind of kinds) {
    if (!(format === undefined ? await kind.recognises(head) : kind.formats.includes(format))) continue
    const other = format === undefined && kind.goesByName && (await misnamed(extension, head.text))
    return other ? refuse(`${file} ${other}`) : kind.importer()
  }
  const choices = kinds.flatMap((kind) => kind.formats).join(', ')
  throw new StakegraphError('input', `"${format}" is not an import format. Use one of: ${choices}.`)
}
