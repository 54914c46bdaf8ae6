import { extname } from 'node:path'
import { refuse } from '../errors.js'
import { previewText } from '../files/text.js'
import type { FileKind, Head, Importer, ImportJob } from '../importer.js'
import { CONTRACTLESS } from '../protocols.js'
import { IMPORT_FORMATS as RDF_FORMATS } from '../rdf/read/read.js'
import { misnamed } from './misnamed.js'

const STARTS_AS_JSON = /^[\s[]*\{\s*"(?!@)/
const ENVELOPE_KEY = /"artifact[_-]?type"\s*:|"artifacts"\s*:\s*\[\s*\]/i
const STARTS_AS_RDF = /^\s*(?:[<[{(#]|_:|@?(?:prefix|base|version|graph)\s)/i

async function isCsv({ extension, text }: Head): Promise<boolean> {
  if (['.csv', '.tsv', '.tab'].includes(extension)) return true
  if (!['', '.txt'].includes(extension) || STARTS_AS_RDF.test(text)) return false
  return (await import('./csv.js')).looksLikeTable(text)
}

/** Adding a kind of file is adding its importer and naming it here. The first that recognises a file reads it. */
const KINDS = [
  {
    formats: ['enrichment'],
    recognises: ({ extension, text }) =>
      extension !== '.jsonld' && STARTS_AS_JSON.test(text) && ENVELOPE_KEY.test(text),
    importer: async () => (await import('./enrichment.js')).importEnrichment,
  },
  ...CONTRACTLESS.flatMap(({ files }) => files ?? []),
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
  refuse(`"${format}" is not an import format. Use one of: ${choices}.`)
}
