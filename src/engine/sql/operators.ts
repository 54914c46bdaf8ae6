// The operators and functions that analysts put on every row of a large table, for the types where SQL is exact.

import { wellTypedLiteral } from '../../rdf/canonical.js'
import { literalParts } from '../../rdf/terms.js'
import { PREFIXES, xsd } from '../../rdf/vocabulary.js'
import { multiplies } from '../../sparql/arithmetic.js'
import type { Call, Expression } from '../../sparql/ast.js'
import type { SqlValue } from '../../store/connection.js'
import { DECIMAL, DOUBLE, type Encoding, INTEGER, STRING, TERM, TIME, xsdEncoding } from '../../store/encoding.js'
import { instantOf } from './functions/sort-key.js'
import {
  ASCII,
  isColumn,
  isNumeric,
  keyed,
  NUMBER,
  sameTerm,
  sortKeyOf,
  TRUTH,
  termOf,
  UNBOUND,
  type Value,
} from './value.js'

type Bind = (value: SqlValue) => string
/** Gives the result's encoding and key, which is NULL where an argument is. Falsy for arguments of other types. */
type Operator = (args: readonly Value[], bind: Bind) => readonly [Encoding, string] | false | undefined

const keyOf = ({ keys }: Value): string => keys[0]!
const isString = ({ encoding }: Value): boolean => encoding.type === 'string'
const isExact = ({ encoding }: Value): boolean => encoding.type === 'integer' || encoding.type === 'decimal'
export const textOf = (value: Value): string =>
  value === UNBOUND ? 'NULL' : guarded([value], value.encoding.text(value.keys))

/** The day of a time, which keeps the time's zone. */
const DAY = xsdEncoding('date', 'day', ([day]) => `${day} || 'Z'`)

/** The text of a time, and of its date. Their keys stay numbers, which are quicker to group by. */
const TIME_TEXT = xsdEncoding('string', 'time text', TIME.text)
const DATE_TEXT = xsdEncoding('string', 'date text', ([day]) => `date(${day} * 86400, 'unixepoch')`)

function guarded(args: readonly Value[], sql: string): string {
  const unbound = args.filter(({ optional }) => optional).map((value) => `${keyOf(value)} IS NULL`)
  return unbound.length > 0 ? `iif(${unbound.join(' OR ')}, NULL, ${sql})` : `(${sql})`
}

/** A time's Unix seconds. Half a second stands for any fraction, since the times of rows are whole. */
function secondsOf(value: Value, other: Value, bind: Bind): string | undefined {
  if (value.encoding === TIME) return keyOf(value)
  const { value: text, datatype } = literalParts(value.constant?.[0] === '"' ? value.constant : '""')
  const instant =
    other.encoding === TIME &&
    datatype === `${PREFIXES.xsd}dateTime` &&
    /^\d{4}-/.test(text) &&
    wellTypedLiteral(text, datatype) &&
    instantOf(text, 'dateTime')
  return instant ? bind(instant.seconds + (instant.fraction ? 0.5 : 0)) : undefined
}

const comparison =
  (operator: string): Operator =>
  (args, bind) => {
    const [a, b] = args as [Value, Value]
    const types = [a.encoding.type, b.encoding.type]
    const plain = (left: string, right: string): [Encoding, string] => [TRUTH, `(${left} ${operator} ${right})`]
    const isEquality = operator === '=' || operator === '<>'
    if (
      isEquality &&
      (types.includes('iri') || (isString(a) && isString(b)) || (types[0] === 'decimal' && types[1] === 'decimal'))
    )
      return [TRUTH, guarded(args, `${operator === '=' ? '' : 'NOT '}${sameTerm(a, b)}`)]
    if (types.every((type) => type === 'integer')) return plain(keyOf(a), keyOf(b))
    if (args.every((value) => isExact(value) && isColumn(keyOf(value))))
      return plain(
        ...(args.map((value) => sortKeyOf(keyed(DECIMAL, value.encoding.text(value.keys), true))) as [string, string]),
      )
    if (isNumeric(a) && isNumeric(b)) {
      const order = `compare_numbers(${keyOf(a)}, ${keyOf(b)})`
      // NaN is unequal to everything, and has no order.
      return isEquality ? [TRUTH, guarded(args, `coalesce(${order}, 1) ${operator} 0`)] : plain(order, '0')
    }
    if (isString(a) && isString(b)) return plain(textOf(a), textOf(b))
    if (types.every((type) => type === 'date')) return plain(keyOf(a), keyOf(b))
    if (isEquality && types.every((type) => type === 'boolean')) return plain(textOf(a), textOf(b))
    const [left, right] = [secondsOf(a, b, bind), secondsOf(b, a, bind)]
    return left && right ? plain(left, right) : undefined
  }

const timePart =
  (format: string): Operator =>
  ([time]) =>
    time!.encoding === TIME && [INTEGER, `CAST(strftime('${format}', ${keyOf(time!)}, 'unixepoch') AS INTEGER)`]

const toWhole =
  (mode: string): Operator =>
  ([number]) =>
    isExact(number!) && [number!.encoding, `to_whole('${mode}', ${keyOf(number!)})`]

const casing =
  (ascii: string): Operator =>
  ([string]) => {
    const text = textOf(string!)
    // SQLite knows the case of ASCII letters only.
    return (
      isString(string!) && [
        STRING,
        `iif(length(${text}) = octet_length(${text}), ${ascii}(${text}), ${ascii}_case(${text}))`,
      ]
    )
  }

const finding =
  (place: string): Operator =>
  (args) =>
    args.every(isString) && [TRUTH, `(instr(${args.map(textOf).join(', ')}) ${place})`]

// SQLite's `length` and `substr` of text stop at a NUL, so these two find a byte that UTF-8 never has, and cut bytes.
const END = "CAST(x'ff' AS TEXT)"
const length: Operator = ([string]) =>
  isString(string!) && [INTEGER, `(instr(${textOf(string!)} || ${END}, ${END}) - 1)`]

const after: Operator = (args) => {
  const [whole, part] = args.map((value) => `CAST(${textOf(value)} AS BLOB)`)
  const rest = `CAST(substr(${whole}, nullif(instr(${whole}, ${part}), 0) + length(${part})) AS TEXT)`
  return args.every(isString) && [STRING, guarded(args, `coalesce(${rest}, '')`)]
}

const isIri: Operator = ([value]) => [
  TRUTH,
  value!.encoding === TERM
    ? `(${keyOf(value!)} GLOB '<[^<]*')`
    : guarded([value!], value!.encoding.type === 'iri' ? '1' : '0'),
]

const OPERATORS: Readonly<Record<string, Operator>> = {
  ...Object.fromEntries(['=', '<', '>', '<=', '>='].map((operator) => [operator, comparison(operator)])),
  '!=': comparison('<>'),
  sameTerm: (args) => [TRUTH, guarded(args, sameTerm(args[0]!, args[1]!))],
  ISIRI: isIri,
  ISURI: isIri,
  ABS: ([number]) => number!.encoding.type === 'decimal' && [DECIMAL, `ltrim(${keyOf(number!)}, '-')`],
  FLOOR: toWhole('FLOOR'),
  CEIL: toWhole('CEIL'),
  ROUND: toWhole('ROUND'),
  [xsd('double')]: ([number]) => isNumeric(number!) && [DOUBLE, `to_double(${keyOf(number!)})`],
  YEAR: timePart('%Y'),
  MONTH: timePart('%m'),
  DAY: timePart('%d'),
  HOURS: timePart('%H'),
  [xsd('date')]: ([time]) => time!.encoding === TIME && [DAY, `date(${keyOf(time!)}, 'unixepoch')`],
  STR([value], bind) {
    const { type, prefix } = value!.encoding
    if (value!.encoding === TIME) return [TIME_TEXT, keyOf(value!)]
    if (type === 'iri') return [STRING, `(${bind(prefix!)} || ${textOf(value!)})`]
    return type === 'term'
      ? [STRING, TERM.text([termOf(value!)])]
      : [type === 'string' ? STRING : ASCII, textOf(value!)]
  },
  SUBSTR([string, ...places]) {
    const numbers = places.map(({ encoding, constant = '' }) =>
      encoding === INTEGER ? Number(/^"([1-9]\d{0,5})"/.exec(constant)?.[1]) : 0,
    )
    const [start = 0, length = Number.POSITIVE_INFINITY] = numbers
    if (!numbers.every(Boolean) || ![ASCII, TIME_TEXT, DATE_TEXT].includes(string!.encoding)) return undefined
    const inDate = string!.encoding === TIME_TEXT && start + length <= 11
    if (inDate && length === 10) return [DATE_TEXT, `(${keyOf(string!)} / 86400)`]
    const text = inDate ? `date(${keyOf(string!)}, 'unixepoch')` : textOf(string!)
    return [ASCII, `substr(${[text, ...places.map(keyOf)].join(', ')})`]
  },
  CONCAT: (args) => args.every(isString) && [STRING, `(${args.map(textOf).join(' || ')})`],
  CONTAINS: finding('> 0'),
  STRSTARTS: finding('= 1'),
  STRLEN: length,
  STRAFTER: after,
  LCASE: casing('lower'),
  UCASE: casing('upper'),
}

/** Undefined where SQL lacks the function, for these arguments. */
export function operate(name: string, args: readonly Value[], bind: Bind): Value | undefined {
  if (name === 'BOUND') return keyed(TRUTH, `(${keyOf(args[0]!)} IS NOT NULL)`, false)
  if (!Object.hasOwn(OPERATORS, name)) return undefined
  if (args.includes(UNBOUND)) return UNBOUND
  const result = OPERATORS[name]!(args, bind)
  const mayFail = args.some(({ optional, encoding }) => optional || [TERM, DOUBLE, NUMBER].includes(encoding))
  return result ? keyed(result[0], result[1], mayFail) : undefined
}

/** The effective boolean value, where SQL has it. */
export function truthOf(value: Value): Value | undefined {
  if (value === UNBOUND) return keyed(TRUTH, 'NULL', true)
  if (value.encoding === TRUTH) return value
  const none = { boolean: "'false'", string: "''", integer: "'0'", decimal: "'0'" }[value.encoding.type]
  return none ? keyed(TRUTH, `(${textOf(value)} <> ${none})`, value.optional) : undefined
}

/** A calculation with products or ratios is one call, because it is tried again in doubles as a whole. */
export function arithmetic(whole: Call, operandOf: (expression: Expression) => Value | undefined): Value | undefined {
  const operands: (Value | undefined)[] = []
  const stepsOf = (part: Expression): string => {
    if (part !== whole && !multiplies(part)) {
      operands.push(operandOf(part))
      return 'x'
    }
    const { call, args } = part as Call
    return args.map(stepsOf).join('') + (args.length === 2 ? call : call === '-' ? '~' : '')
  }
  const steps = stepsOf(whole)
  if (operands.includes(UNBOUND)) return UNBOUND
  if (!operands.every((value): value is Value => value !== undefined && isNumeric(value))) return undefined
  const isExactSum = !multiplies(whole) && operands.every(isExact)
  const exact = operands.every(({ encoding }) => encoding === INTEGER) ? INTEGER : DECIMAL
  const encoding = operands.some(({ encoding }) => encoding === DOUBLE) ? DOUBLE : isExactSum ? exact : NUMBER
  return keyed(encoding, `calculate('${steps}', ${operands.map(keyOf).join(', ')})`, true)
}
