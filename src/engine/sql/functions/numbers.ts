// Oxigraph's arithmetic, as repaired, for the numbers of a SQL row. A property test holds the two together.
import { ONE_TOKEN, toTokens, toWei } from '../../../rdf/amount.js'
import { canonicalLiteral, DECIMAL_LIMIT, INTEGER_LIMIT, wellTypedLiteral, within } from '../../../rdf/canonical.js'
import { literalParts, type Term } from '../../../rdf/terms.js'
import { PREFIXES } from '../../../rdf/vocabulary.js'

/** An xsd:integer is a bigint, an xsd:decimal its canonical text, and an xsd:double a number. NULL is an error. */
export type Numeric = bigint | string | number | null

/** SQLite would turn a NaN into NULL. As text it sorts after every number, as it should. */
export const NAN = 'NaN'

/** The SQL of a query met a value that it cannot hold. The query can still run on quads. */
export class OutOfRange extends Error {}

const POWERS = Array.from({ length: 19 }, (_, power) => Number(`1e${power}`))

const isDouble = (value: Numeric): boolean => typeof value === 'number' || value === NAN
const double = (value: number): Numeric => (Number.isNaN(value) ? NAN : value)
const decimal = (units: bigint): Numeric => (within(units, DECIMAL_LIMIT) ? toTokens(units) : null)
const unitsOf = (value: Numeric): bigint => (typeof value === 'bigint' ? value * ONE_TOKEN : toWei(value as string))

/** Oxigraph divides a decimal's digits by a power of ten, which is not always the nearest double. */
export function toDouble(value: NonNullable<Numeric>): number {
  const point = typeof value === 'string' ? value.indexOf('.') : -1
  if (point < 0) return Number(value)
  const text = value as string
  return Number(text.slice(0, point) + text.slice(point + 1)) / POWERS[text.length - point - 1]!
}

/** How many zeros end the value in units of 10^-18. Oxigraph counts none for 0. */
function zeros(value: NonNullable<Numeric>): number {
  const text = String(value)
  const point = text.indexOf('.')
  if (point >= 0) return 19 - text.length + point
  let end = text.length
  while (text[end - 1] === '0') end--
  return end === 0 ? 0 : 18 + text.length - end
}

function quotient(a: NonNullable<Numeric>, b: NonNullable<Numeric>): Numeric {
  const [left, right] = [unitsOf(a), unitsOf(b)]
  if (right === 0n) return null
  // Oxigraph shifts the dividend left as far as it fits and the divisor right, and needs 18 places between them.
  const needed = 18 - zeros(b)
  if (needed > 0 && (left === 0n || !within(left * 10n ** BigInt(needed), DECIMAL_LIMIT))) return null
  const digits = left === 0n ? 39 : String(left < 0n ? -left : left).length
  const room = 39 - digits - Number(!within(left * 10n ** BigInt(39 - digits), DECIMAL_LIMIT))
  return room - needed > 38 ? null : decimal((left * ONE_TOKEN) / right)
}

function inDoubles(operator: string, a: number, b: number): number {
  return operator === '*' ? a * b : operator === '/' ? a / b : operator === '+' ? a + b : a - b
}

function operate(operator: string, a: Numeric, b: Numeric): Numeric {
  if (a === null || b === null) return null
  if (isDouble(a) || isDouble(b)) return double(inDoubles(operator, toDouble(a), toDouble(b)))
  if (operator === '/') return quotient(a, b)
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    const result = operator === '*' ? a * b : operator === '+' ? a + b : a - b
    return within(result, INTEGER_LIMIT) ? result : null
  }
  // The price of most shares.
  if (operator === '*' && b === '1' && typeof a === 'string') return a
  if (operator === '*') return zeros(a) + zeros(b) < 18 ? null : decimal((unitsOf(a) * unitsOf(b)) / ONE_TOKEN)
  return decimal(operator === '+' ? unitsOf(a) + unitsOf(b) : unitsOf(a) - unitsOf(b))
}

function negate(value: Numeric): Numeric {
  return typeof value === 'number' ? -value : operate('-', 0n, value)
}

function retry(operator: string, a: Numeric, b: Numeric): Numeric {
  if (a === null || b === null) return null
  const right = toDouble(b)
  return operator === '/' && right === 0 ? null : double(inDoubles(operator, toDouble(a), right))
}

function run(steps: string, operands: readonly Numeric[], apply: typeof operate): Numeric {
  const stack: Numeric[] = []
  for (let i = 0, next = 0; i < steps.length; i++) {
    const step = steps[i]!
    const right = step === 'x' ? operands[next++]! : stack.pop()!
    stack.push(step === 'x' ? right : step === '~' ? negate(right) : apply(step, stack.pop()!, right))
  }
  return stack[0]!
}

/** `steps` is postfix, with `x` for the next operand and `~` to negate. A product or ratio that fails is tried in doubles. */
export function calculate(steps: string, ...operands: Numeric[]): Numeric {
  return (
    run(steps, operands, operate) ?? (steps.includes('*') || steps.includes('/') ? run(steps, operands, retry) : null)
  )
}

/** -1, 0 or 1; NULL for an error or a NaN. */
export function compare(a: Numeric, b: Numeric): Numeric {
  if (a === null || b === null || a === NAN || b === NAN) return null
  const [left, right] = isDouble(a) || isDouble(b) ? [toDouble(a), toDouble(b)] : [unitsOf(a), unitsOf(b)]
  return left < right ? -1n : left > right ? 1n : 0n
}

/** `FLOOR`, `CEIL` or `ROUND` of an integer or a decimal. */
export function toWhole(mode: string, value: Numeric): Numeric {
  if (typeof value !== 'string') return value
  const units = toWei(value)
  const [whole, rest] = [units / ONE_TOKEN, units % ONE_TOKEN]
  const tenths = (10n * rest) / ONE_TOKEN
  const up = mode === 'ROUND' ? tenths >= 5n : mode === 'CEIL' && rest > 0n
  const down = mode === 'ROUND' ? tenths < -5n : mode === 'FLOOR' && rest < 0n
  return String(whole + BigInt(up) - BigInt(down))
}

/** A running sum. Its exact part is kept in units, so that adding to it parses only the new number. */
export class Sum {
  #units = 0n
  #double: number | undefined
  #isDecimal = false
  #failed = false

  add(value: Numeric): this {
    if (value === null) this.#failed = true
    else if (isDouble(value)) this.#double = (this.#double ?? 0) + Number(value)
    else {
      this.#units += unitsOf(value)
      this.#isDecimal ||= typeof value === 'string'
    }
    return this
  }

  /** Past 64 bits a sum of integers is a decimal, and past the decimals it is a double. */
  result(): Numeric {
    if (this.#failed) return null
    const [whole, text] = [this.#units / ONE_TOKEN, toTokens(this.#units)]
    if (this.#double !== undefined || !within(this.#units, DECIMAL_LIMIT))
      return double((this.#double ?? 0) + toDouble(text))
    return this.#isDecimal || !within(whole, INTEGER_LIMIT) ? text : whole
  }
}

export function average(sum: Numeric, count: bigint): Numeric {
  return count === 0n ? sum : operate('/', sum, count)
}

/**
 * A sum of amounts, from the sums of their whole parts and of the two halves of their fractions. Those of the
 * negative ones, which come to `negative`, were added where they should have been taken away.
 */
export function joinParts(whole: bigint | null, high: bigint, low: bigint, negative: string): Numeric {
  if (whole === null) return null
  // A cast gives the largest integer for any that is larger.
  if (!within(2n * whole, INTEGER_LIMIT)) throw new OutOfRange()
  return toTokens(whole * ONE_TOKEN + high * 1_000_000_000n + low - 2n * toWei(negative))
}

export function termOf(value: Numeric): Term | null {
  if (value === null) return null
  if (!isDouble(value)) return `"${value}"^^<${PREFIXES.xsd}${typeof value === 'bigint' ? 'integer' : 'decimal'}>`
  const text = Object.is(value, -0) ? '-0' : String(value)
  return /[eI]/.test(text) ? canonicalLiteral(text, `${PREFIXES.xsd}double`) : `"${text}"^^<${PREFIXES.xsd}double>`
}

/** NULL for a term that is no number, and undefined for an xsd:float, which has no form here. */
export function numberOf(term: Term | null): Numeric | undefined {
  if (term?.[0] !== '"') return null
  const { value, datatype } = literalParts(term)
  const type = wellTypedLiteral(value, datatype) && datatype.slice(PREFIXES.xsd.length)
  if (type === 'integer') return BigInt(value)
  if (type === 'double') return double(Number(value.replace('INF', 'Infinity')))
  return type === 'decimal' ? value : type === 'float' ? undefined : null
}
