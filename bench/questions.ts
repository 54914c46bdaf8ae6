import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PREFIXES } from 'stakegraph'
import { BENCH } from './paths.js'

export interface View {
  asOf?: string
  supported?: true
}

/** An analyst's question about the whole graph, in each engine's language. */
export interface Question {
  name: string
  isAggregate: boolean
  text: string
  view: View
  /** What follows `stakegraph query`. */
  args: string[]
  /** For a store with no predeclared prefixes, lenses or past. */
  plain: string
  sqlite: string
  duckdb: string
}

const FOLDER = join(BENCH, 'questions')

/** Millions of rows, so it is measured as a download and not with the others. */
export const TABLE_QUESTION = join(FOLDER, 'all-positions-table.rq')

const PROLOGUE = Object.entries(PREFIXES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join('')

export function questions(): Question[] {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith('.rq') && join(FOLDER, file) !== TABLE_QUESTION)
    .sort()
    .map((file) => question(file.replace(/\.rq$/, '')))
}

function question(name: string): Question {
  const read = (path: string): string => readFileSync(join(FOLDER, path), 'utf8')
  const text = read(`${name}.rq`)
  const view: View = JSON.parse(/^# options: (.*)$/m.exec(text)?.[1] ?? '{}')
  const flags = [...(view.asOf ? ['--as-of', view.asOf] : []), ...(view.supported ? ['--supported'] : [])]
  return {
    name,
    isAggregate: /\b(COUNT|SUM|MIN|MAX|AVG)\(/.test(text),
    text,
    view,
    args: [join(FOLDER, `${name}.rq`), ...flags],
    plain: PROLOGUE + (existsSync(join(FOLDER, `plain/${name}.rq`)) ? read(`plain/${name}.rq`) : text),
    sqlite: read(`sqlite/${name}.sql`),
    duckdb: read(`duckdb/${name}.sql`),
  }
}
