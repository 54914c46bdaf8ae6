import type { Term } from '../../rdf/terms.js'
import { asSelect, type Query, selectOf } from '../../sparql/ast.js'
import { findNode } from '../../store/statements.js'
import { rowsOf } from '../oxigraph/solutions.js'
import type { Runner } from '../runner.js'
import type { Catalog } from './context.js'

/** The store as the runner's snapshot shows it. A translation asks the same things many times, so answers are kept. */
export function catalogOf(runner: Runner, query: Query): Catalog {
  const { reader, graphs } = runner.set
  const { db, tables, statementFilter, extra, reifies } = reader
  const known = new Map<string, unknown>()
  const once = <Answer>(question: unknown, ask: () => Answer): Answer => {
    const key = JSON.stringify(question)
    if (!known.has(key)) known.set(key, ask())
    return known.get(key) as Answer
  }
  return {
    tables,
    statementFilter,
    extra,
    reifiers: reifies,
    graphs,
    figure: (sql, ...values) => once([sql, values], () => db.value<number | null>(sql, ...values) ?? 0),
    node: (term) => once(term, () => findNode(db, term)),
    evaluate: (expression) =>
      once({ expression }, (): Term | undefined => {
        const select = selectOf([], { projection: [{ variable: '?value', expression }] })
        return rowsOf(runner.evaluate(asSelect(query, select), false), ['?value'])[0]?.[0]
      }),
  }
}
