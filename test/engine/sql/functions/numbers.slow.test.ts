// SEED in the environment chooses other numbers.
import { afterAll, expect, test } from 'vitest'
import * as numbers from '../../../../src/engine/sql/functions/numbers.js'
import { openGraph } from '../../../../src/index.js'
import { dice, typed } from '../../../support/random-data.js'

const graph = await openGraph()
afterAll(() => graph.close())

const { int, chance, pick, times } = dice(Number(process.env.SEED ?? 1))
const EDGES = Object.entries({
  integer: '0 1 -1 2 3 10 -7 1000000000000000000 9007199254740993 9223372036854775807 -9223372036854775808',
  decimal: `0 1 -1 0.5 -0.5 1.5 -1.5 2.5 -2.5 -0.55 0.49 100 0.000000000000000001 -0.000000000000000001 0.000000001
    0.333333333333333333 123456789.123456789012345678 13000000000 99999999999999999999.5 -170141183460469231731
    170141183460469231731.687303715884105727`,
  double: '0 -0 1 -1.5 0.1 1e21 1e-7 1.7976931348623157e308 5e-324 NaN INF -INF',
}).flatMap(([type, values]) => values.split(/\s+/).map((value) => typed(value, type)))

function anyNumber() {
  if (chance(0.3)) return pick(EDGES)
  const digits = (most) => times(1, most, () => (chance(0.3) ? 0 : int(0, 9))).join('')
  const whole = `${pick(['', '', '-'])}${BigInt(digits(pick([1, 4, 18])))}`
  if (chance(0.25)) return typed(BigInt(whole), 'integer')
  return typed(`${whole}.${digits(pick([1, 8, 17]))}${int(1, 9)}`, chance(0.15) ? 'double' : 'decimal')
}

const ROWS = [
  ...EDGES.flatMap((a) => EDGES.map((b) => [a, b, pick(EDGES)])),
  ...times(500, 500, () => times(3, 3, anyNumber)),
]
const steps = (postfix) => (operands) => numbers.calculate(postfix, ...operands)
const whole = (mode) => (operands) => numbers.toWhole(mode, operands[0])
const isExact = ([a]) => !a.includes('#double')
// Oxigraph takes any term, NaN too, as not below itself.
const isOrdered = ([a, b]) => !(a === b && a.includes('NaN'))
// Rounded up, the largest decimal is out of Oxigraph's range.
const canRound = ([a]) => isExact([a]) && !a.includes('731.687')

test.each([
  ...[...'+-*/'].map((operator) => [`?a ${operator} ?b`, steps(`xx${operator}`)]),
  ['?a * ?b / ?c', steps('xx*x/')],
  ['?a / ?b - ?c', steps('xx/x-')],
  ['?a + ?b * ?c', steps('xxx*+')],
  ['-?a', ([a]) => numbers.calculate('xx-', 0n, a), isExact],
  ['IF(?a < ?b, -1, IF(?a > ?b, 1, 0))', ([a, b]) => numbers.compare(a, b), isOrdered],
  ['xsd:double(?a)', ([a]) => numbers.toDouble(a), isExact],
  ...['FLOOR', 'CEIL', 'ROUND'].map((mode) => [`${mode}(?a)`, whole(mode), canRound]),
])('%s is what Oxigraph computes', async (expression, compute, applies = () => true) => {
  const rows = ROWS.filter(applies)
  const table = rows.map((row, i) => `(${i} ${row.join(' ')})`).join('\n')
  const query = `SELECT (${expression} AS ?x) { VALUES (?i ?a ?b ?c) { ${table} } } ORDER BY ?i`
  const { bindings } = await graph.query(query, { load: 'all' })
  const differences = rows.flatMap((row, i) => {
    const { x } = bindings[i]
    const expected = x ? `"${x.value}"^^<${x.datatype.value}>` : null
    const actual = numbers.termOf(compute(row.map(numbers.numberOf)))
    // A double may have two shortest texts.
    return Object.is(numbers.numberOf(actual), numbers.numberOf(expected)) &&
      (actual === expected || actual.includes('#double'))
      ? []
      : `${row.join(' ')}: ${actual}, not ${expected}`.replace(/\^\^<[^#]*#(\w+)>/g, '^$1')
  })
  expect(differences.length, differences.slice(0, 8).join('\n')).toBe(0)
})
