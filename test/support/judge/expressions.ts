// SPARQL 1.1 Query §17 and §18.5.1, for the functions that generated queries use.
import { termToId } from 'n3'
import {
  compare,
  ERROR,
  FALSE,
  fail,
  literal,
  meaning,
  numberText,
  ONE,
  order,
  promoted,
  TRUE,
  Undetermined,
} from './values.js'

const boolean = (value) => (value ? TRUE : FALSE)
const integer = (value) => literal(value, 'integer')
const string = (text, language = '') => `"${text}"${language && `@${language}`}`
const ofKind = (pattern) => (id) => (pattern.test(meaning(id).kind) ? meaning(id) : fail())
const [number, text, time, anyLiteral] = [/number/, /^(string|@)/, /^date/, /^(?!iri)/].map(ofKind)

/** The value, or undefined for an error. */
export function attempt(compute) {
  try {
    return compute()
  } catch (error) {
    if (error !== ERROR) throw error
  }
}

export function truth(id) {
  const { kind, value } = meaning(id)
  return /^(boolean|number|string|@)/.test(kind) ? Boolean(value) : fail()
}

function arithmetic(operator, a, b) {
  const [x, y, common] = promoted(number(a), number(b))
  const unit = typeof x === 'bigint' ? ONE : 1
  if (operator === '/' && y === 0n) fail()
  const value = { '+': () => x + y, '-': () => x - y, '*': () => (x * y) / unit, '/': () => (x * unit) / y }[operator]()
  const type = operator === '/' && common === 'integer' ? 'decimal' : common
  return literal(numberText(type === 'float' ? Math.fround(value) : value), type)
}

// §17.3.1 lets an engine answer where the table of operators has an error. These are the answers taken here: literals
// of different known kinds are unequal; dates, and strings of one language, are ordered; a term is <= itself.
function equal(a, b) {
  const kinds = [meaning(a).kind, meaning(b).kind]
  if (a !== b && kinds.includes('other') && !kinds.some((kind) => /^(iri|@)/.test(kind))) fail()
  return compare(meaning(a), meaning(b)) === 0
}

const ordered = (test) => (a, b) => {
  const sign = compare(meaning(a), meaning(b))
  return Number.isNaN(sign) || (meaning(a).kind === 'iri' && a !== b) ? fail() : boolean(test(sign))
}
const signed = (change) => (a) => literal(numberText(change(number(a).value)), number(a).type)
const search = (method) => (a, b) =>
  text(b).language && text(b).language !== text(a).language ? fail() : boolean(text(a).text[method](text(b).text))
const floor = (value) => (typeof value === 'bigint' ? value - (((value % ONE) + ONE) % ONE) : Math.floor(value))
const timePart = (start) => (a) => integer(Number(time(a).text.slice(start, start + 2)))

function concat(...terms) {
  const parts = terms.map(text)
  const languages = new Set(parts.map(({ language }) => language))
  return string(parts.map((part) => part.text).join(''), languages.size === 1 ? parts[0].language : '')
}

function substr(a, start, length = undefined) {
  const from = Number(number(start).text) - 1
  const kept = [...text(a).text].slice(from, length && from + Number(number(length).text))
  return string(kept.join(''), text(a).language)
}

const FUNCTIONS = {
  ...Object.fromEntries([...'+-*/'].map((operator) => [operator, (a, b) => arithmetic(operator, a, b)])),
  '=': (a, b) => boolean(equal(a, b)),
  '!=': (a, b) => boolean(!equal(a, b)),
  '<': ordered((sign) => sign < 0),
  '<=': ordered((sign) => sign <= 0),
  '>': ordered((sign) => sign > 0),
  '>=': ordered((sign) => sign >= 0),
  '!': (a) => boolean(!truth(a)),
  uminus: signed((value) => -value),
  abs: signed((value) => (value < 0 ? -value : value)),
  floor: signed(floor),
  ceil: signed((value) => -floor(-value)),
  round: signed((value) => floor(value + (typeof value === 'bigint' ? ONE / 2n : 0.5))),
  sameterm: (a, b) => boolean(a === b),
  isiri: (a) => boolean(meaning(a).kind === 'iri'),
  isuri: (a) => FUNCTIONS.isiri(a),
  str: (a) => string(meaning(a).text),
  lang: (a) => string(anyLiteral(a).language),
  datatype: (a) => anyLiteral(a).datatype,
  strlen: (a) => integer([...text(a).text].length),
  lcase: (a) => string(text(a).text.toLowerCase(), text(a).language),
  ucase: (a) => string(text(a).text.toUpperCase(), text(a).language),
  concat,
  substr,
  strends: search('endsWith'),
  contains: search('includes'),
  strstarts: search('startsWith'),
  regex: (a, pattern, flags) => boolean(new RegExp(text(pattern).text, flags && text(flags).text).test(text(a).text)),
  langmatches: (tag, range) => boolean(`${text(tag).text}-`.toLowerCase().startsWith(`${text(range).text}-`)),
  year: (a) => integer(Number.parseInt(time(a).text, 10)),
  month: timePart(5),
  day: timePart(8),
  hours: timePart(11),
  minutes: timePart(14),
}

function extreme(terms, descending) {
  const best = terms.reduce((a, b) => (order([b], [a], [descending]) < 0 ? b : a), terms[0] ?? fail())
  if (terms.some((term) => Number.isNaN(order([term], [best])))) throw new Undetermined('MIN or MAX of mixed kinds')
  return best
}

function sample(terms) {
  if (new Set(terms).size > 1) throw new Undetermined('SAMPLE of several terms')
  return terms[0] ?? fail()
}

const sum = (terms) => terms.reduce((a, b) => arithmetic('+', a, b), integer(0))
const AGGREGATES = {
  count: (terms) => integer(terms.length),
  sum,
  sample,
  avg: (terms) => (terms.length > 0 ? arithmetic('/', sum(terms), integer(terms.length)) : integer(0)),
  min: (terms) => extreme(terms, false),
  max: (terms) => extreme(terms, true),
  group_concat: (terms, separator) => string(terms.map((term) => meaning(term).text).join(separator)),
}

function aggregate({ aggregation, expression, distinct, separator }, scope) {
  const star = expression.termType === 'Wildcard'
  const all = scope.group.map((row) =>
    star ? JSON.stringify(Object.entries(row).sort()) : attempt(() => evaluate(expression, row, scope)),
  )
  const terms = all.filter((term) => term !== undefined)
  if (aggregation !== 'count' && terms.length < all.length) fail()
  return AGGREGATES[aggregation](distinct ? [...new Set(terms)] : terms, separator)
}

/** `decisive` if any test gives it, even when another is an error. */
function connective(decisive, tests) {
  const results = tests.map(attempt)
  return results.includes(decisive) ? decisive : results.includes(undefined) ? fail() : !decisive
}

/** A term, or throws ERROR. `scope` has `exists(patterns, row)`, and the rows of the `group` for aggregates. */
export function evaluate(expression, row, scope) {
  if (expression.termType === 'Variable') return row[expression.value] ?? fail()
  if (expression.termType) return termToId(expression)
  if (expression.type === 'aggregate') return aggregate(expression, scope)
  const { args } = expression
  const operator = expression.operator?.toLowerCase()
  const value = (argument) => evaluate(argument, row, scope)
  switch (operator) {
    case '||':
    case '&&':
      return boolean(
        connective(
          operator === '||',
          args.map((argument) => () => truth(value(argument))),
        ),
      )
    case 'in':
    case 'notin':
      return boolean(
        connective(
          true,
          args[1].map((item) => () => equal(value(args[0]), value(item))),
        ) ===
          (operator === 'in'),
      )
    case 'exists':
    case 'notexists':
      return boolean(scope.exists(args, row) === (operator === 'exists'))
    case 'bound':
      return boolean(row[args[0].value])
    case 'if':
      return value(args[truth(value(args[0])) ? 1 : 2])
    case 'coalesce':
      return args.map((argument) => attempt(() => value(argument))).find(Boolean) ?? fail()
  }
  if (!FUNCTIONS[operator])
    throw new Error(`The judge lacks ${operator ?? expression.function.value}. Add it to FUNCTIONS.`)
  return FUNCTIONS[operator](...args.map(value))
}
