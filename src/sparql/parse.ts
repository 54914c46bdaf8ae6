import { createRequire } from 'node:module'
import type * as Js from 'sparqljs'
import { StakegraphError } from '../errors.js'
import { iri, tagged, typed } from '../rdf/terms.js'
import { normaliseIri, PREFIXES } from '../rdf/vocabulary.js'
import type { Element, Expression, Group, Node, Path, Query, Select, TriplePattern, Values } from './ast.js'
import { errorAt, syntaxError } from './syntax-error.js'
import { keyword, nestingDepth, skeleton } from './tokens.js'

const { Parser }: typeof Js = createRequire(import.meta.url)('sparqljs')

export const MAX_QUERY_LENGTH = 4_000_000
export const MAX_NESTING = 64

// sparqljs knows no LATERAL. It is read as a GRAPH with a reserved name that is just as long, so positions hold.
const LATERAL = 'GRAPH?\u2c00'

const OPERATORS: Readonly<Record<string, string>> = { uminus: '-', uplus: '+', notin: 'NOT IN', sameterm: 'sameTerm' }

export function checkLimits(text: string): void {
  if (text.length > MAX_QUERY_LENGTH) {
    throw new StakegraphError('limit', `The query has ${text.length} characters; the limit is ${MAX_QUERY_LENGTH}.`)
  }
  if (nestingDepth(text) > MAX_NESTING) {
    throw new StakegraphError('limit', `The query nests brackets more than ${MAX_NESTING} deep. Flatten it.`)
  }
}

/** Reads SPARQL 1.1 and `LATERAL`, with the predeclared prefixes and schema.org under one scheme. */
export function parseQuery(text: string): Query {
  let source = text
  for (const { index } of skeleton(text).matchAll(keyword('LATERAL'))) {
    source = source.slice(0, index) + LATERAL + source.slice(index + LATERAL.length)
  }
  let parsed: Js.SparqlQuery
  try {
    parsed = new Parser({ prefixes: PREFIXES, skipValidation: true } as Js.ParserOptions).parse(source)
  } catch (error) {
    throw syntaxError(text, error)
  }
  if (parsed.type === 'update') {
    throw new StakegraphError('input', 'The graph is read-only, so SPARQL Update is not run. Use `import` to add data.')
  }
  if (parsed.type !== 'query') throw errorAt(text, text.length, 'there is no SELECT, ASK, CONSTRUCT or DESCRIBE')
  const targets = parsed.queryType === 'DESCRIBE' ? (parsed.variables as Js.Term[]) : []
  return {
    ...select(parsed as Js.SelectQuery),
    form: parsed.queryType,
    base: parsed.base,
    dataset: parsed.from && { default: parsed.from.default.map(node), named: parsed.from.named.map(node) },
    template: parsed.queryType === 'CONSTRUCT' ? (parsed.template ?? []).map(triple) : [],
    targets: targets.some(isWildcard) ? [] : targets.map(node),
  }
}

function isWildcard(value: unknown): boolean {
  return (value as { termType?: string }).termType === 'Wildcard'
}

function node(term: Js.Term): Node {
  switch (term.termType) {
    case 'Variable':
      return `?${term.value}`
    case 'BlankNode':
      return `_:${term.value}`
    case 'NamedNode':
      // sparqljs leaves the backslashes of a prefixed name's escapes in.
      return iri(normaliseIri(term.value.replaceAll('\\', '')))
    case 'Literal':
      return term.language ? tagged(term.value, term.language) : typed(term.value, normaliseIri(term.datatype.value))
    default:
      throw new Error(`Unexpected ${term.termType} in a query`)
  }
}

function select(query: Js.SelectQuery): Select {
  const variables =
    query.queryType === 'SELECT' && !isWildcard(query.variables[0]) ? (query.variables as Js.Variable[]) : undefined
  return {
    projection: variables?.map((item) =>
      'expression' in item
        ? { variable: node(item.variable), expression: expression(item.expression) }
        : { variable: node(item) },
    ),
    modifier: query.distinct ? 'DISTINCT' : query.reduced ? 'REDUCED' : undefined,
    where: group(query.where ?? []),
    groupBy: (query.group ?? []).map((key) => ({
      expression: expression(key.expression),
      variable: key.variable && node(key.variable),
    })),
    having: (query.having ?? []).map(expression),
    orderBy: (query.order ?? []).map((key) => ({
      expression: expression(key.expression),
      descending: !!key.descending,
    })),
    limit: query.limit,
    offset: query.offset ?? 0,
    values: query.values && values(query.values),
  }
}

function values(rows: Js.ValuePatternRow[]): Values {
  const names = Object.keys(rows[0] ?? {})
  return {
    type: 'values',
    variables: names.map((name) => `?${name.slice(1)}`),
    rows: rows.map((row) => names.map((name) => row[name] && node(row[name]))),
  }
}

function group(patterns: Js.Pattern[]): Group {
  return patterns.flatMap((pattern) => (pattern.type === 'bgp' ? pattern.triples.map(triple) : [element(pattern)]))
}

/** The inside of braces that sparqljs may have dropped. */
function braced(pattern: Js.Pattern): Group {
  return group(pattern.type === 'group' ? pattern.patterns : [pattern])
}

function element(pattern: Exclude<Js.Pattern, Js.BgpPattern>): Element {
  switch (pattern.type) {
    case 'group': {
      const inner = group(pattern.patterns)
      const only = inner.length === 1 ? inner[0] : undefined
      return only?.type === 'select' ? only : { type: 'group', group: inner }
    }
    case 'optional':
    case 'minus':
      return { type: pattern.type, group: group(pattern.patterns) }
    case 'union':
      return { type: 'union', groups: pattern.patterns.map(braced) }
    case 'graph':
      if (`GRAPH${node(pattern.name)}` === LATERAL) return { type: 'lateral', group: group(pattern.patterns) }
      return { type: 'graph', name: node(pattern.name), group: group(pattern.patterns) }
    case 'service':
      throw new StakegraphError('input', 'SERVICE is not run: a query reads only the store. Import that data first.')
    case 'filter':
      return { type: 'filter', expression: expression(pattern.expression) }
    case 'bind':
      return { type: 'bind', variable: node(pattern.variable), expression: expression(pattern.expression) }
    case 'values':
      return values(pattern.values)
    case 'query':
      return { type: 'select', select: select(pattern) }
  }
}

function triple({ subject, predicate, object }: Js.Triple): TriplePattern {
  return { type: 'triple', s: node(subject), p: path(predicate), o: node(object) }
}

function path(value: Js.Triple['predicate']): Path {
  if ('termType' in value) return node(value)
  const items = (value.items as Js.Triple['predicate'][]).filter((item) => !Array.isArray(item)).map(path)
  if (value.pathType === '/' || value.pathType === '|') return { path: value.pathType, items }
  if (value.pathType !== '!') return { path: value.pathType, item: items[0]! }
  const members = items.flatMap((item) => (typeof item !== 'string' && item.path === '|' ? item.items : [item]))
  return {
    path: '!',
    forward: members.filter((member) => typeof member === 'string'),
    backward: members.flatMap((member) =>
      typeof member !== 'string' && member.path === '^' ? [member.item as Node] : [],
    ),
  }
}

function expression(value: Js.Expression): Expression {
  if (Array.isArray(value)) throw new Error('Unexpected list in an expression')
  if ('termType' in value) return node(value)
  switch (value.type) {
    case 'aggregate':
      return {
        aggregate: value.aggregation.toUpperCase(),
        arg: isWildcard(value.expression) ? undefined : expression(value.expression as Js.Expression),
        distinct: !!value.distinct,
        separator: value.separator,
      }
    case 'functionCall':
      return { call: node(value.function as Js.Term), args: value.args.map(expression), distinct: !!value.distinct }
    default: {
      const operator = value.operator.toLowerCase()
      if (operator.endsWith('exists'))
        return { exists: braced(value.args[0] as Js.Pattern), negated: operator !== 'exists' }
      let args = (value.args as Js.Expression[]).flat() as Js.Expression[]
      // A generated chain of thousands of `||` or `&&` becomes one call, not as many levels of nesting.
      while ((operator === '||' || operator === '&&') && (args[0] as Js.OperationExpression).operator === operator) {
        args = [...((args[0] as Js.OperationExpression).args as Js.Expression[]), ...args.slice(1)]
      }
      return { call: OPERATORS[operator] ?? operator.toUpperCase(), args: args.map(expression) }
    }
  }
}
