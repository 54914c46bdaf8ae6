import { literalParts, type Term, XSD_STRING } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import { printExpression } from '../../sparql/print.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import type { Comparison, Operand, Origin } from './comparisons.js'
import type { Doubt } from './doubt.js'
import { ownTerm } from './own-terms.js'

type Type = 'xsd:date' | 'xsd:dateTime'

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/
/** How many values of a property that the ontology does not define are read to learn its type. */
const SAMPLE = 200
const DAY_MS = 86_400_000

/** A date, a time and a string never compare: the comparison is an error, which a filter takes for false. */
export function datesAgainstTimes(comparisons: readonly Comparison[]): Doubt[] {
  return comparisons.flatMap((comparison): Doubt[] => {
    const { left, right } = comparison
    if (!left.origins.every(mayBeMoment) || !right.origins.every(mayBeMoment)) return []
    if (left.origins.some(({ is }) => is === 'constant')) return []
    const constants = right.origins.flatMap((origin) => (origin.is === 'constant' ? [origin.term] : []))
    if (constants.length > 0) return constants.map((term) => (store) => againstConstant(store, comparison, term))
    // Every join is a comparison, and most are of no moments: they must not cost a look at the store.
    const isKnown = (origin: Origin): boolean => origin.is !== 'object' || ownTerm(origin.predicate) !== undefined
    const worthAsking = comparison.operator !== 'SAMETERM' || [...left.origins, ...right.origins].some(isKnown)
    return worthAsking ? [(store) => againstValue(store, comparison)] : []
  })
}

function againstConstant(store: QuadReader, { operator, left }: Comparison, term: Term): string | undefined {
  const { value, datatype } = literalParts(term)
  const [, day, minute, second, zone = 'Z'] = MOMENT.exec(value)!
  const type = typeOf(store, left)
  const wellFormed = minute ? second !== undefined && value.includes('T') : true
  if (!type || (type === datatypeName(datatype) && wellFormed && type === (minute ? 'xsd:dateTime' : 'xsd:date')))
    return undefined
  const name = nameOf(left)
  const problem = `${name} is an ${type}, which does not compare with ${term}.`
  if (type === 'xsd:date') return `${problem} Write "${day}"^^xsd:date.`
  const at = (date: string): string => `"${date}T${minute ?? '00:00'}${second ?? ':00'}${zone}"^^xsd:dateTime`
  const after = Date.parse(day!) + DAY_MS
  if (minute || operator === '-' || Number.isNaN(after)) return `${problem} Write ${at(day!)}.`
  // A date stands for its whole day.
  const [start, end] = [at(day!), at(new Date(after).toISOString().slice(0, 10))]
  const subject = left.expression ? name : '?time'
  const forms: Record<string, string> = {
    '>=': `${subject} >= ${start}`,
    '<': `${subject} < ${start}`,
    '>': `${subject} >= ${end}`,
    '<=': `${subject} < ${end}`,
    '!=': `(${subject} < ${start} || ${subject} >= ${end})`,
  }
  const form = forms[operator] ?? `${subject} >= ${start} && ${subject} < ${end}`
  return `${problem} Write ${left.expression ? form : `?time FILTER (${form})`}.`
}

function againstValue(store: QuadReader, { operator, left, right }: Comparison): string | undefined {
  const isCast = left.origins.every(({ is }) => is === 'date of a time')
  const isStored = right.origins.every(({ is }) => is === 'object')
  const dayOf = (time: string): string => `xsd:date(SUBSTR(STR(${time}), 1, 10))`
  if (typeOf(store, right) !== 'xsd:date') return undefined
  const name = nameOf(left)
  if (isCast && isStored && operator === 'SAMETERM') {
    const cast = left.expression
    const time = typeof cast !== 'string' && 'call' in cast ? printExpression(cast.args[0]!) : name
    return `${name} keeps its time zone, so it is never the same term as a stored date. Write ${dayOf(time)}.`
  }
  if (typeOf(store, left) !== 'xsd:dateTime') return undefined
  if (left.expression === right.expression)
    return `${name} cannot be both an xsd:dateTime and an xsd:date. Name the time ?time, and add BIND (${dayOf('?time')} AS ${name}).`
  return `${name} is an xsd:dateTime, which does not compare with the xsd:date ${nameOf(right)}. Write ${dayOf(name)}.`
}

function nameOf({ expression, origins: [origin] }: Operand): string {
  return !expression && origin?.is === 'object' ? `The value of ${origin.predicate}` : printExpression(expression)
}

function mayBeMoment(origin: Origin): boolean {
  if (origin.is === 'constant') {
    if (origin.term[0] !== '"') return false
    const { value, datatype } = literalParts(origin.term)
    return MOMENT.test(value) && (datatype === XSD_STRING || datatypeName(datatype) !== undefined)
  }
  if (origin.is !== 'object') return ['time', 'date', 'date of a time'].includes(origin.is)
  const own = ownTerm(origin.predicate)
  return own ? own.range === 'xsd:date' || own.range === 'xsd:dateTime' : origin.predicate !== undefined
}

/** The type that all of an operand's values have. */
function typeOf(store: QuadReader, { origins }: Operand): Type | undefined {
  const types = new Set(
    origins.map((origin) => {
      if (origin.is !== 'object') return origin.is === 'time' ? 'xsd:dateTime' : 'xsd:date'
      return (ownTerm(origin.predicate)?.range as Type | undefined) ?? storedType(store, origin.predicate!)
    }),
  )
  return types.size === 1 ? [...types][0] : undefined
}

function storedType(store: QuadReader, predicate: Term): Type | undefined {
  let [type, read]: [Type | undefined, number] = [undefined, 0]
  for (const [, , object] of store.scan({ p: new Set([predicate]) })) {
    const next = object[0] === '"' ? datatypeName(literalParts(object).datatype) : undefined
    if (!next || next !== (type ?? next)) return undefined
    type = next
    if (++read === SAMPLE) break
  }
  return type
}

function datatypeName(datatype: string): Type | undefined {
  if (datatype === `${PREFIXES.xsd}date`) return 'xsd:date'
  return datatype === `${PREFIXES.xsd}dateTime` ? 'xsd:dateTime' : undefined
}
