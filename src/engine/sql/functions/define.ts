import { isTripleTerm, plainText, type Term } from '../../../rdf/terms.js'
import type { Connection } from '../../../store/connection.js'
import { hashOf } from '../../../store/statements.js'
import type { Guard } from '../../thread/guard.js'
import * as numbers from './numbers.js'
import { numberKey, sortKey } from './sort-key.js'

type Extreme = { key: Buffer; term: Term }

/** Defines the SQL functions that translated queries call. `onTerm` sees each term that they compute with. */
export function defineFunctions(db: Connection, guard: Guard, onTerm: (term: Term) => void): void {
  const exact = { safeIntegers: true }
  const seen = (term: Term | null): Term | null => {
    if (term !== null) onTerm(term)
    return term
  }
  const orNull =
    <Value>(change: (value: Value) => string | number | null) =>
    (value: Value | null): string | number | null =>
      value === null ? null : change(value)
  const running = (_column: unknown): number => {
    guard.check()
    return 1
  }
  const numberOf = (term: Term | null): numbers.Numeric => {
    const number = numbers.numberOf(seen(term))
    if (number === undefined) throw new numbers.OutOfRange()
    return number
  }
  const textOf = (term: Term): string | null => (isTripleTerm(term) ? null : plainText(term))

  db.define('running', running, { deterministic: false })
  db.define('term_hash', orNull(hashOf))
  db.define('term_text', orNull(textOf))
  db.define('term_number', numberOf)
  db.define('sort_key', (term: Term | null) => sortKey(seen(term)))
  db.define('number_key', orNull(numberKey))
  db.define('number_term', numbers.termOf, exact)
  db.define(
    'to_double',
    orNull((value: bigint | string | number) => (value === numbers.NAN ? value : numbers.toDouble(value))),
    exact,
  )
  db.define('to_whole', numbers.toWhole, exact)
  db.define('calculate', numbers.calculate, { ...exact, varargs: true })
  db.define('compare_numbers', numbers.compare, exact)
  db.define('join_parts', numbers.joinParts, exact)
  db.define('average', numbers.average, exact)
  db.define('join_terms', (terms: string, separator: string) =>
    (JSON.parse(terms) as (Term | null)[]).map(orNull(textOf)).join(separator),
  )
  db.define(
    'lower_case',
    orNull((text: string) => text.toLowerCase()),
  )
  db.define(
    'upper_case',
    orNull((text: string) => text.toUpperCase()),
  )

  db.defineAggregate(
    'sum_calculated',
    () => new numbers.Sum(),
    (sum, steps: string, ...operands: numbers.Numeric[]) => sum.add(numbers.calculate(steps, ...operands)),
    (sum) => sum.result(),
    { ...exact, varargs: true },
  )
  db.defineAggregate(
    'sum_terms',
    () => new numbers.Sum(),
    (sum, term: Term | null) => sum.add(numberOf(term)),
    (sum) => sum.result(),
  )
  for (const [name, wanted] of [
    ['min_term', -1],
    ['max_term', 1],
  ] as const) {
    const step = (best: Extreme | null, term: Term | null): Extreme | null => {
      const key = term === null ? undefined : Buffer.from(sortKey(seen(term))!)
      return key && (!best || key.compare(best.key) === wanted) ? { key, term: term! } : best
    }
    db.defineAggregate<Extreme | null>(
      name,
      () => null,
      step,
      (best) => best?.term ?? null,
    )
  }
}
