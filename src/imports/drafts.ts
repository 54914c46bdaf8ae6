import { describeAtom } from '../intuition/atoms/atom.js'
import { toLabel } from '../intuition/atoms/label.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { CLASSES, PROPERTIES } from '../rdf/schemaorg/terms.js'
import { type Term, type Triple, text } from '../rdf/terms.js'
import { rdf, sg } from '../rdf/vocabulary.js'
import type { Cells } from '../store/imports.js'
import { proofreadAccount } from './proofread-account.js'

export interface Draft {
  statements: Triple[]
  /** Each reads on from "row 12". */
  problems: string[]
  /** Rows with the same key would create the same term, although they are written differently. */
  key?: string
}

/** One kind of Data Populator file. Column names are in lower case. */
export interface DraftKind {
  recognises(columns: readonly string[]): boolean
  /** Whether the column is part of the term. The others are left to mappings. */
  reads(column: string): boolean
  describe(row: Term, cells: Cells): Promise<Draft>
}

const byLowerCase = (names: Iterable<string>): Map<string, string> =>
  new Map([...names].map((name) => [name.toLowerCase(), name]))

const THING_KEYS = byLowerCase(['@context', '@type', ...PROPERTIES])
const CLASS_NAMES = byLowerCase(CLASSES.keys())
const THING_COLUMNS = ['name', 'description', 'image', 'url']
const ACCOUNT_COLUMNS = ['caip10', 'caip-10']
const PARTS = { subject: sg('draftSubject'), predicate: sg('draftPredicate'), object: sg('draftObject') }
// What an atom would state in `sg:` terms, a draft states in terms of its own.
const AS_DRAFT = new Map([
  [sg('identifies'), sg('draftAccount')],
  [sg('chainId'), sg('draftChainId')],
])
const TYPE = rdf('type')

const first = (cells: Cells, column: string): string => cells.get(column)?.[0] ?? ''

/** A draft reads as an atom with this data would, so that the two can be compared. */
async function draftAtom(row: Term, data: string): Promise<Draft> {
  const { label, statements, diagnostics } = await describeAtom(row, Buffer.from(data))
  const own = statements.flatMap(([s, p, o]): Triple[] => {
    const property = p.startsWith(sg('').slice(0, -1)) ? AS_DRAFT.get(p) : p
    return property ? [[s, property, o]] : []
  })
  return {
    statements: [[row, TYPE, sg('DraftAtom')], [row, sg('draftLabel'), text(label)], ...own],
    problems: diagnostics.map(({ message }) => `would not read cleanly as an atom. ${message.replace(/\.$/, '')}`),
  }
}

async function draftThing(row: Term, cells: Cells): Promise<Draft> {
  const document: Record<string, string | readonly string[]> = {}
  for (const [column, values] of cells) {
    const key = THING_KEYS.get(column)
    if (key && values.length > 0) document[key] = values
  }
  const written = first(cells, '@type') || 'Thing'
  const type = CLASS_NAMES.get(written.toLowerCase())
  document['@context'] = first(cells, '@context') || 'https://schema.org'
  document['@type'] = type ?? written
  const draft = await draftAtom(row, JSON.stringify(document))
  if (!type && !written.includes(':')) draft.problems.push(`has the type ${quoted(written)}, which schema.org lacks`)
  if (cells.has('name') && !document.name) draft.problems.push('has no name')
  return draft
}

async function draftData(row: Term, data: string): Promise<Draft> {
  const draft = await draftAtom(row, data)
  if (data === '') draft.problems.push('has no data for its atom')
  else draft.statements.push([row, sg('draftData'), text(data)])
  return draft
}

async function draftAccount(row: Term, cells: Cells): Promise<Draft> {
  const data = ACCOUNT_COLUMNS.map((column) => first(cells, column)).find(Boolean) ?? ''
  const draft = await draftData(row, data)
  const id = data.replace(/^caip10:/i, '')
  const problem = data && (await proofreadAccount(id))
  if (problem) draft.problems.push(problem)
  return data ? { ...draft, key: id.toLowerCase() } : draft
}

async function draftTriple(row: Term, cells: Cells): Promise<Draft> {
  const draft: Draft = { statements: [[row, TYPE, sg('DraftTriple')]], problems: [] }
  const labels = Object.entries(PARTS).map(([column, property]) => {
    const part = first(cells, column).replace(/^0x[0-9a-f]{64}$/i, (id) => id.toLowerCase())
    if (part) draft.statements.push([row, property, text(part)])
    else draft.problems.push(`has no ${column}`)
    return toLabel(part) ?? '?'
  })
  draft.statements.push([row, sg('draftLabel'), text(labels.join(' '))])
  return draft
}

const DRAFT_KINDS: readonly DraftKind[] = [
  {
    // The Populator fills in `@context` and `@type` when a file lacks them.
    recognises: (columns) =>
      columns.includes('@type') || columns.includes('@context') || THING_COLUMNS.every((c) => columns.includes(c)),
    reads: (column) => THING_KEYS.has(column),
    describe: draftThing,
  },
  {
    recognises: (columns) => Object.keys(PARTS).every((part) => columns.includes(part)),
    reads: (column) => Object.hasOwn(PARTS, column),
    describe: draftTriple,
  },
  {
    recognises: (columns) => ACCOUNT_COLUMNS.includes(columns.find(Boolean) ?? ''),
    reads: (column) => ACCOUNT_COLUMNS.includes(column),
    describe: draftAccount,
  },
  {
    recognises: (columns) => columns.find(Boolean) === 'uri',
    reads: (column) => column === 'uri',
    describe: (row, cells) => draftData(row, first(cells, 'uri')),
  },
]

export function draftKindOf(columns: readonly string[]): DraftKind | undefined {
  return DRAFT_KINDS.find((kind) => kind.recognises(columns))
}
