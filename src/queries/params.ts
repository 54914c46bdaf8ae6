import { refuse, StakegraphError } from '../errors.js'
import { canonicalLiteral } from '../rdf/canonical.js'
import { isValidIri, isValidLanguageTag } from '../rdf/iris.js'
import { iri, type Term, tagged, text, XSD_STRING } from '../rdf/terms.js'
import { normaliseIri } from '../rdf/vocabulary.js'
import type { ParamType, QueryParam } from './header.js'
import { literal, lowerCaseHash, type ParamTerm, readAccount, readNumber, readParamText } from './param-text.js'
import type { ShippedQuery } from './shipped.js'

/** A string is text, never an IRI or a number, unless a shipped query declares another type for it. */
export type ParamValue = string | number | bigint | boolean | Date | ParamTerm

type Declaration = Pick<ShippedQuery, 'name' | 'params'>

const VARIABLE_NAME = /^[\p{L}\p{N}_]+$/u
const TERM_IRI = /^<?urn:stakegraph:\S+:term:(\w+)>?$/

const DECLARED: Record<ParamType, { expected: string; read: (value: string) => ParamTerm | undefined }> = {
  string: { expected: 'text', read: (value) => literal(value, 'string') },
  number: { expected: 'a number such as 10 or 0.5', read: (value) => readNumber(value.trim()) },
  account: { expected: 'an address: 0x and 40 hex digits', read: (value) => readAccount(value.trim()) },
  term: {
    expected: "a term's label or id",
    read: (value) => literal(lowerCaseHash(TERM_IRI.exec(value)?.[1] ?? value), 'string'),
  },
}

/** Turns each value into one term. With a shipped query, it also checks the names and fills in the defaults. */
export function bindParams(given: Record<string, ParamValue>, query?: Declaration): Record<string, Term> {
  const terms = Object.entries(resolveParams(given, query))
  return Object.fromEntries(terms.map(([name, term]) => [name, serialise(name, term)]))
}

function resolveParams(given: Record<string, ParamValue>, query?: Declaration): Record<string, ParamTerm> {
  const values = new Map(
    Object.entries(given)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [variableName(name), value]),
  )
  return Object.fromEntries(
    query ? declaredTerms(values, query) : [...values].map(([name, value]) => [name, termOf(name, value)]),
  )
}

/** Text from a flag or a URL as terms that `graph.query` takes: each as the query declares it, or by its spelling. */
export function readParamTexts(given: Record<string, string>, query?: Declaration): Record<string, ParamTerm> {
  if (query) return resolveParams(given, query)
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, readParamText(value)]))
}

function variableName(written: string): string {
  const name = written.replace(/^[$?]/, '')
  if (VARIABLE_NAME.test(name)) return name
  refuse(`${text(written)} cannot name a parameter. Use letters, digits and "_".`)
}

function declaredTerms(values: Map<string, ParamValue>, query: Declaration): [string, ParamTerm][] {
  const unknown = [...values.keys()].find((name) => !query.params.some((param) => param.name === name))
  if (unknown) throw misuse(query, `has no parameter "${unknown}"`)
  return query.params.map((param) => {
    const value = values.get(param.name) ?? param.default
    if (value === undefined) throw misuse(query, `needs the parameter "${param.name}"`)
    return [param.name, declaredTerm(param, value)]
  })
}

function misuse(query: Declaration, fault: string): StakegraphError {
  const lines = query.params.map((param) => {
    const fallback = param.default === undefined ? '' : ` Default: ${param.default}`
    return `\n  ${param.name}: ${param.description}${fallback}`
  })
  const takes = lines.length > 0 ? `It takes:${lines.join('')}` : 'It takes none.'
  return new StakegraphError('input', `The query ${query.name} ${fault}. ${takes}`)
}

function declaredTerm(param: QueryParam, value: ParamValue): ParamTerm {
  const { expected, read } = DECLARED[param.type]
  const written = termOf(param.name, value).value
  const term = read(written)
  if (term) return term
  refuse(`The parameter "${param.name}" must be ${expected}, not ${text(written)}.`)
}

function termOf(name: string, value: ParamValue): ParamTerm {
  if (typeof value === 'string') return literal(value, 'string')
  if (typeof value === 'boolean') return literal(String(value), 'boolean')
  if (typeof value === 'number' || typeof value === 'bigint') {
    const number = readNumber(String(value))
    if (number) return number
  } else if (value instanceof Date) {
    if (!Number.isNaN(value.getTime())) return literal(value.toISOString(), 'dateTime')
  } else if ((value?.termType === 'NamedNode' || value?.termType === 'Literal') && typeof value.value === 'string') {
    return value
  }
  refuse(
    `The parameter "${name}" must be a string, a finite number, a bigint, a boolean, a valid Date, or an RDF/JS named node or literal.`,
  )
}

function serialise(name: string, term: ParamTerm): Term {
  if (term.termType === 'NamedNode') return iri(checkedIri(name, term.value))
  if (!term.language) return canonicalLiteral(term.value, checkedIri(name, term.datatype?.value ?? XSD_STRING))
  if (isValidLanguageTag(term.language)) return tagged(term.value, term.language)
  refuse(`The parameter "${name}" has ${text(term.language)}, which is no language tag.`)
}

function checkedIri(name: string, value: string): string {
  if (isValidIri(value)) return normaliseIri(value)
  refuse(
    `The parameter "${name}" has ${text(value)}, which is not an absolute IRI. To pass text, put it in double quotes.`,
  )
}
