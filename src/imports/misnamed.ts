import { option } from '../option-names.js'

interface Content {
  name: string
  start: RegExp
  /** The extensions under which it is read, beside those that tell nothing. */
  extensions?: readonly string[]
  remedy: string
}

const TABLES = ['.csv', '.tsv', '.tab']
const TURTLE = ['.ttl', '.turtle', '.trig']
const LINES = [...TURTLE, '.nt', '.ntriples', '.nq', '.nquads']
const JSONS = ['.json', '.jsonld']
const XMLS = ['.xml', '.rdfxml']
const TELLING = [...TABLES, ...LINES, ...JSONS, ...XMLS]

const COMMENTS = /^(?:\s*#.*){0,1000}\s*/
const rename = (extension: string, format: string): string =>
  `Rename it to ${extension}, or pass ${option('format', format)}.`
const CONVERT = 'Save it as RDF/XML or Turtle.'

// Only starts that no file of another format has. The first that fits counts.
const CONTENTS: Content[] = [
  {
    name: 'JSON',
    start: /^(?:[\s[]*\{\s*"(?:[^"\\\n]|\\.){0,999}"\s*:|\[[\s[]*"[^"\n]*"\s*[,\]])/,
    extensions: JSONS,
    remedy: `If it is JSON-LD, rename it to .jsonld or pass ${option('format', 'jsonld')}.`,
  },
  {
    name: 'an HTML page',
    start: /^(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html(?:\s|>\s*<(?:head|body)))/i,
    remedy: 'If it was downloaded, save the raw file and not the page that shows it.',
  },
  {
    name: 'XML',
    start: /^<(?:\?xml\s|!--\s|!DOCTYPE\s|[\w.:-]+\s+[\w.:-]+\s*=)/,
    extensions: XMLS,
    remedy: `If it is RDF/XML, rename it to .rdf or pass ${option('format', 'rdfxml')}.`,
  },
  {
    name: 'Turtle or TriG',
    start: /^@?(?:prefix\s+[^\s:]*:|base\s)\s*<[^\s<>]*>/i,
    extensions: TURTLE,
    remedy: rename('.ttl', 'turtle'),
  },
  {
    name: 'N-Triples or N-Quads',
    start: /^(?:<[^\s<>]+>|_:\S+)[ \t]+<[^\s<>]+>[ \t]+[<"_].*\.[ \t]*(?:[\r\n]|$)/,
    extensions: LINES,
    remedy: rename('.nq', 'nquads'),
  },
  { name: 'OWL in functional syntax', start: /^(?:Prefix|Ontology)\s*\(\s*(?:[\w.-]*:\s*=\s*)?</, remedy: CONVERT },
  { name: 'OWL in Manchester syntax', start: /^(?:Prefix:\s+[\w.-]*:|Ontology:)\s+</, remedy: CONVERT },
  { name: 'an OBO ontology', start: /^format-version: *\d/, remedy: CONVERT },
  { name: 'a Git LFS pointer', start: /^version https:\/\/git-lfs/, remedy: 'Run git lfs pull to get the file.' },
  { name: 'a PDF document', start: /^%PDF-\d/, remedy: 'Get its data as CSV or RDF.' },
  { name: 'an SQLite database', start: /^SQLite format 3\0/, remedy: 'Export a table as CSV.' },
  { name: 'a Parquet file', start: /^PAR1\p{Cc}/u, remedy: 'Convert it to CSV.' },
]

/** What a file is and what to do, when its start shows that it is not what this extension says, or cannot be imported. */
export async function misnamed(extension: string, text: string): Promise<string | undefined> {
  const start = text.replace(COMMENTS, '')
  const content = CONTENTS.find((candidate) => candidate.start.test(start))
  const tells = TELLING.includes(extension)
  if (content) {
    const fits = content.extensions && (!tells || content.extensions.includes(extension))
    return fits ? undefined : `is ${content.name}${TABLES.includes(extension) ? ', not CSV' : ''}. ${content.remedy}`
  }
  if ([...TABLES, '', '.txt'].includes(extension)) return undefined
  // Every RDF syntax has a line that starts with a bracket, a blank node or a directive.
  if (/^[ \t]*(?:[<[{(@]|_:|(?:prefix|base|graph)\s)/im.test(start)) return undefined
  return (await import('./csv.js')).looksLikeTable(start) ? `is CSV. ${rename('.csv', 'csv')}` : undefined
}
