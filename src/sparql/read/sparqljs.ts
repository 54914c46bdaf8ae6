import { createRequire } from 'node:module'
import type * as Js from 'sparqljs'
import { tagged, typed } from '../../rdf/terms.js'
import { normaliseIri, PREFIXES } from '../../rdf/vocabulary.js'
import type { Element, Expression, Group, Node, Path, Query, Select, TriplePattern, Values } from '../ast.js'
import { keyword, skeleton } from '../tokens.js'
import { callName, groupElement, iriNode, operands, pathOf } from './nodes.js'

const { Parser }: typeof Js = createRequire(import.meta.url)('sparqljs')

/** What sparqljs would read wrongly, and without complaint. */
const MISREAD = [
  // It does not resolve relative IRIs by RFC 3986.
  keyword('BASE'),
  // It takes `_:e_x` for `_:x`.
  /_:e_/,
  // It reads these as a draft before SPARQL 1.2 did, if at all.
  /<<|\{\|/,
]

/** Reads plain SPARQL 1.1. Undefined for any other text, right or wrong. */
export function readPlainQuery(text: string): Query | undefined {
  const code = skeleton(text)
  if (MISREAD.some((pattern) => code.search(pattern) >= 0)) return undefined
  try {
    const parsed = new Parser({ prefixes: PREFIXES, skipValidation: true } as Js.ParserOptions).parse(text)
    return parsed.type === 'query' ? query(parsed) : undefined
  } catch {
    return undefined
  }
}

function query(parsed: Js.Query): Query {
  const targets = parsed.queryType === 'DESCRIBE' ? (parsed.variables as Js.Term[]) : []
  return {
    ...select(parsed as Js.SelectQuery),
    form: parsed.queryType,
    base: undefined,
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
      return iriNode(term.value.replaceAll('\\', ''))
    case 'Literal':
      return term.language
        ? tagged(term.value, term.language)
        : typed(term.value, normaliseIri(term.datatype.value.replaceAll('\\', '')))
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
  if (!rows[0]) throw new Error('sparqljs loses the variables of an empty VALUES')
  const names = Object.keys(rows[0])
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
    case 'group':
      return groupElement(group(pattern.patterns))
    case 'optional':
    case 'minus':
      return { type: pattern.type, group: group(pattern.patterns) }
    case 'union':
      return { type: 'union', groups: pattern.patterns.map(braced) }
    case 'graph':
      return { type: 'graph', name: node(pattern.name), group: group(pattern.patterns) }
    case 'service':
      throw new Error('SERVICE is not plain')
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
  return pathOf(value.pathType, items)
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
      return {
        call: callName(operator),
        args: operands(value as { operator: string; args: Js.Expression[] })
          .flat()
          .map(expression),
      }
    }
  }
}
