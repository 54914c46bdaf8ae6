import { fileURLToPath } from 'node:url'
import * as v from 'valibot'
import { refuse } from './errors.js'
import { option } from './option-names.js'

// The only module that uses valibot: the build copies what it needs into this file (scripts/bundle-validator.mjs).

/** What one option or argument takes. */
export interface Rule<Value> {
  /** Ends the sentence "It takes …". */
  takes: string
  /** The value may hold a key, so no message shows it. */
  secret?: boolean
  /** Whether null is refused. Otherwise it is as good as no value. */
  notNull?: boolean
  parse(given: unknown): { value: Value } | { fault: unknown }
}

/** One rule for each key of the interface, and with `satisfies` no others. */
export type Rules<Options> = { [Name in keyof Options]-?: Rule<Options[Name]> }

function rule<Value>(takes: string, schema: v.GenericSchema<unknown, Value>, secret = false): Rule<Value> {
  const parse: Rule<Value>['parse'] = (given) => {
    const result = v.safeParse(schema, given, { abortEarly: true })
    return result.success ? { value: result.output } : { fault: result.issues[0].input }
  }
  return { takes, secret, parse }
}

/** The same rule, for a value that is first put in its form. */
function after<Value>(convert: (given: unknown) => unknown, next: Rule<Value>): Rule<Value> {
  return { ...next, parse: (given) => next.parse(convert(given)) }
}

/** A `URL`, or a number of a library such as ethers, as its text. */
function printed(given: unknown): unknown {
  const prints = typeof given === 'object' && given?.toString && given.toString !== Object.prototype.toString
  return prints && !Array.isArray(given) && !(given instanceof Date) ? String(given) : given
}

const isRecord = (given: unknown): given is Record<string, unknown> =>
  /^\[object (Object|Module)\]$/.test(Object.prototype.toString.call(given))

export const text: Rule<string> = rule('text', v.string())
export const secretText: Rule<string> = after(printed, rule('text', v.string(), true))

export const flag: Rule<boolean> = rule(
  'true or false',
  v.union([
    v.boolean(),
    v.pipe(
      v.picklist([0, 1, '', '1', 'true']),
      v.transform((given) => Boolean(given)),
    ),
  ]),
)

export const path: Rule<string> = after(
  (given) => (given instanceof URL && given.protocol === 'file:' ? fileURLToPath(given) : given),
  rule('a path', v.pipe(v.string(), v.nonEmpty(), v.excludes('\0'))),
)

export const url: Rule<string> = after(
  printed,
  rule('an http:// or https:// URL', v.pipe(v.string(), v.regex(/^https?:\/\//i), v.url()), true),
)

/** Text, or a number that has yet to be read exactly. */
export const scalar: Rule<string | number | bigint> = after(
  printed,
  rule('text or a number', v.union([v.string(), v.number(), v.bigint()])),
)

export const date: Rule<Date> = rule('a date', v.date())

/** Takes false as no value, as in `{ onProgress: verbose && log }`. */
export function orFalse<Value>(next: Rule<Value>): Rule<Value | undefined> {
  return { ...next, parse: (given) => (given === false ? { value: undefined } : next.parse(given)) }
}

export const abortSignal = orFalse(
  rule(
    'an AbortSignal',
    v.custom<AbortSignal>((given) => typeof Object(given).throwIfAborted === 'function'),
  ),
)

export const callback = orFalse(rule('a function', v.function()))

/** Its contents are checked by the part that reads them. */
export function record<Value>(takes: string): Rule<Value> {
  return after(
    (given) => (Array.isArray(given) && given.length === 0 ? {} : given),
    rule(takes, v.custom<Value>(isRecord)),
  )
}

export function oneOf<const Value extends string | boolean>(...values: Value[]): Rule<Value> {
  return rule(values.join(' or '), v.union(values.map((value) => v.literal(value))))
}

export function whole(least: number, most?: number): Rule<number> {
  const takes = `a whole number from ${least}${most === undefined ? '' : ` to ${most}`}`
  return rule(takes, v.pipe(v.number(), v.safeInteger(), v.minValue(least), v.maxValue(most ?? Infinity)))
}

export function within(takes: string, least: number, most = Infinity): Rule<number> {
  return rule(takes, v.pipe(v.number(), v.minValue(least), v.maxValue(most)))
}

/** Also takes the number as a bigint or as text. */
export function numeric(next: Rule<number>): Rule<number> {
  return after((given) => {
    const value = printed(given)
    const isNumber = typeof value === 'bigint' || (typeof value === 'string' && value.trim() && !Number.isNaN(+value))
    return isNumber ? Number(value) : given
  }, next)
}

/** Narrows a rule. `read` gives the value in its one form, or undefined to refuse it. */
export function refined<From, Value>(
  first: Rule<From>,
  takes: string,
  read: (value: From) => Value | undefined,
): Rule<Value> {
  const parse: Rule<Value>['parse'] = (given) => {
    const result = first.parse(given)
    const value = 'value' in result ? read(result.value) : undefined
    return value === undefined ? { fault: given } : { value }
  }
  return { ...first, takes, parse }
}

export function either<A, B>(a: Rule<A>, b: Rule<B>, takes = `${a.takes}, or ${b.takes}`): Rule<A | B> {
  const parse: Rule<A | B>['parse'] = (given) => {
    const first = a.parse(given)
    return 'value' in first ? first : b.parse(given)
  }
  return { takes, secret: Boolean(a.secret || b.secret), parse }
}

/** One value, or a list or set of them. */
export function list<Item>(item: Rule<Item>, takes = item.takes): Rule<Item[]> {
  const parse: Rule<Item[]>['parse'] = (given) => {
    const isList = typeof given === 'object' && Symbol.iterator in Object(given)
    const results = Array.from(isList ? (given as Iterable<unknown>) : [given], item.parse)
    return (
      results.find((result) => 'fault' in result) ?? {
        value: results.map((result) => (result as { value: Item }).value),
      }
    )
  }
  return { ...item, takes, parse }
}

/** `subject` starts the message. */
export function checkArgument<Value>(subject: string, { takes, secret, parse }: Rule<Value>, given: unknown): Value {
  const result = parse(given)
  if ('value' in result) return result.value
  return refuse(`${subject} takes ${takes}${secret ? '' : `, not ${shown(result.fault)}`}.`)
}

/** The known options, each in one form, and the names of the others. */
export function readOptions(
  method: string,
  rules: Readonly<Record<string, Rule<unknown>>>,
  given: unknown,
): { options: Record<string, unknown>; unknown: string[] } {
  const all = given ?? {}
  if (!isRecord(all))
    refuse(`${method} takes its options in an object, such as { ${Object.keys(rules)[0]}: … }, not ${kindOf(all)}.`)
  const options: Record<string, unknown> = {}
  for (const [name, rule] of Object.entries(rules)) {
    const value = all[name]
    if (value !== undefined && (value !== null || rule.notNull))
      options[name] = checkArgument(option(name), rule, value)
  }
  return { options, unknown: Object.keys(all).filter((name) => !Object.hasOwn(rules, name) && all[name] !== undefined) }
}

function shown(given: unknown): string {
  if (typeof given === 'string') return JSON.stringify(given.slice(0, 80))
  return given === Object(given) ? kindOf(given) : String(given)
}

function kindOf(given: unknown): string {
  const kind = Object.prototype.toString.call(given).slice(8, -1)
  return `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`
}
