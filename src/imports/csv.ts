import { refuse, StakegraphError } from '../errors.js'
import { type CsvRow, readCsv } from '../files/csv.js'
import { columnName, findLayout, splitSeparatorLine } from '../files/csv-layout.js'
import type { Imported, ImportJob } from '../importer.js'
import { loadRules } from '../mapping/rules.js'
import { option } from '../option-names.js'
import { quoted } from '../rdf/jsonld/diagnostics.js'
import { iri, iriOf, type Term, type Triple, text } from '../rdf/terms.js'
import { OWN_IRIS, rdf, sg } from '../rdf/vocabulary.js'
import { type Cells, keepRow, keepSheet } from '../store/imports.js'
import type { Writer } from '../store/writer.js'
import { draftKindOf } from './drafts.js'
import { graphGuard } from './graphs.js'
import { contentIri, fieldProperty } from './names.js'
import { Findings, oddCharacters } from './proofread.js'
import { type RowMapper, rowMapper } from './rows.js'
import { asImport } from './statements.js'

// Twice what a spreadsheet holds. Finding duplicates keeps a short key for each row in memory.
const MAX_ROWS = 2 ** 21

const isPopulatorHeader = (columns: readonly string[]): boolean => draftKindOf(columns) !== undefined

export function looksLikeTable(head: string): boolean {
  return findLayout(...splitSeparatorLine(head), isPopulatorHeader).isTable
}

/** Imports a Data Populator file as drafts, and any other CSV as plain rows. */
export function importCsv(writer: Writer, job: ImportJob): Promise<Imported> {
  return asImport(writer, job, writeRows)
}

async function writeRows(writer: Writer, job: ImportJob, owner: Term): Promise<Imported> {
  const graph = job.graph ?? owner
  // What a mapping says of a row has the row's owner, so only the graph tells the two apart.
  if (iriOf(graph).startsWith(`${OWN_IRIS}mapping:`))
    refuse(`${job.file} would write to ${graph}, which is for a mapping. Choose another ${option('graph')}.`)
  graphGuard(writer.connection, job.file)(graph)
  let sheet: Sheet | undefined
  for await (const row of readCsv(job.file, isPopulatorHeader, job)) {
    job.signal?.throwIfAborted()
    if (sheet) await sheet.add(row)
    else sheet = new Sheet(writer, job, { owner, graph }, row.cells.map(columnName))
  }
  const imported = sheet?.end() ?? { kind: 'rows', graphs: [], quads: 0, records: 0 }
  if (imported.records === 0) job.onWarning(`${job.file} ${sheet ? 'has a header and no rows' : 'is empty'}.`)
  return imported
}

/** Writes the rows under one header. */
class Sheet {
  readonly #writer: Writer
  readonly #file: string
  readonly #warn: (text: string) => void
  readonly #origin: { owner: Term; graph: Term }
  readonly #columns: readonly string[]
  readonly #kind: ReturnType<typeof draftKindOf>
  readonly #mappers: RowMapper[]
  readonly #findings: Findings
  /** For the columns that no draft reads, how many rows fill each. */
  readonly #spare = new Map<string, number>()
  readonly #copies = new Map<string, number>()
  readonly #firstRows = new Map<string, number>()
  #rows = 0
  #quads = 0

  constructor(writer: Writer, job: ImportJob, origin: { owner: Term; graph: Term }, columns: readonly string[]) {
    this.#writer = writer
    this.#file = job.file
    this.#warn = job.onWarning
    this.#origin = origin
    this.#columns = columns
    this.#kind = draftKindOf(columns)
    this.#mappers = loadRules(writer.connection).flatMap((rule) => rowMapper(writer, rule, origin.owner, columns) ?? [])
    this.#findings = new Findings(job.file, job.onWarning)
    for (const column of columns) if (column && !this.#kind?.reads(column)) this.#spare.set(column, 0)
  }

  async add({ number, cells: values }: CsvRow): Promise<void> {
    const found = (problem: string): void => this.#findings.add(number, problem)
    if (this.#columns.length > 1 && this.#columns.every((column, i) => column === columnName(values[i] ?? '')))
      return found('repeats the header, and was left out')
    if (++this.#rows > MAX_ROWS)
      throw new StakegraphError('limit', `${this.#file} has more than the limit of 2,097,152 rows. Split it.`)
    const cells = this.#cells(values, found)
    // A row is named by what it says, so that no layout of the file changes its IRI. Each copy of it is a row too.
    const name = contentIri('row', [...cells].filter(([, filled]) => filled.length > 0).sort(byColumn))
    const copy = (this.#copies.get(name) ?? 0) + 1
    this.#copies.set(name, copy)
    const row = iri(copy === 1 ? name : `${name}:${copy}`)

    const draft = await this.#kind?.describe(row, cells)
    const statements: Triple[] = [[row, rdf('type'), sg('Row')], ...(draft?.statements ?? [])]
    for (const [column, filled] of cells) {
      if (filled.length === 0 || this.#kind?.reads(column)) continue
      if (this.#spare.has(column)) this.#spare.set(column, this.#spare.get(column)! + 1)
      for (const value of filled) statements.push([row, fieldProperty(column), text(value)])
    }
    this.#writer.statements.add(this.#origin, statements)
    this.#quads += statements.length
    keepRow(this.#writer.connection, this.#origin.owner, row, cells)
    for (const mapper of this.#mappers) mapper.map(row, cells)

    const earlier = this.#firstRows.get(draft?.key ?? name)
    if (earlier) found(`duplicates row ${earlier}`)
    else this.#firstRows.set(draft?.key ?? name, number)
    if (draft) for (const problem of [...draft.problems, ...oddCharacters(cells)]) found(problem)
  }

  end(): Imported {
    const { owner, graph } = this.#origin
    keepSheet(this.#writer.connection, { owner, columns: this.#columns, rows: this.#rows, spare: [...this.#spare] })
    this.#findings.end()
    const unmapped = [...this.#spare].filter(([column, filled]) => filled > 0 && !this.#isMapped(column))
    if (unmapped.length > 0) {
      const names = unmapped.slice(0, 21).map(([column], i) => (i < 20 ? quoted(column) : '…'))
      this.#warn(`${this.#file} has columns that no mapping reads: ${names.join(', ')}. See "stakegraph map suggest".`)
    }
    const graphs = this.#rows > 0 ? [iriOf(graph)] : []
    return { kind: this.#kind ? 'drafts' : 'rows', graphs, quads: this.#quads, records: this.#rows }
  }

  #isMapped(column: string): boolean {
    return this.#mappers.some((mapper) => mapper.columns.has(column))
  }

  #cells(values: readonly string[], found: (problem: string) => void): Cells {
    const cells = new Map(this.#columns.filter(Boolean).map((column): [string, string[]] => [column, []]))
    for (const [i, value] of values.entries()) {
      if (value === '') continue
      const column = this.#columns[i] || `column ${i + 1}`
      if (i >= this.#columns.length) found(`has more cells than the header, so ${quoted(value)} is in "${column}"`)
      const filled = cells.get(column) ?? []
      if (!filled.includes(value)) cells.set(column, [...filled, value])
    }
    return cells
  }
}

function byColumn([a]: readonly [string, unknown], [b]: readonly [string, unknown]): number {
  return a < b ? -1 : 1
}
