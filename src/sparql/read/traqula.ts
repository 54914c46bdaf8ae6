import type * as T from '@traqula/rules-sparql-1-2'
import { StakegraphError } from '../../errors.js'
import { tagged, text, tripleTerm, typed } from '../../rdf/terms.js'
import { normaliseIri, rdf } from '../../rdf/vocabulary.js'
import type { Element, Expression, Group, Node, Path, Query, Select, TriplePattern, Values } from '../ast.js'
import { errorAt } from '../syntax-error.js'
import type { Lateral } from './grammar.js'
import { callName, groupElement, iriNode, operands, pathOf } from './nodes.js'
import { runGrammar } from './run-grammar.js'

const FORMS = { select: 'SELECT', ask: 'ASK', construct: 'CONSTRUCT', describe: 'DESCRIBE' } as const

/** Reads any query, or says what is wrong with it. */
export function readQuery(source: string): Query {
  const parsed = runGrammar(source)
  if (parsed.type === 'update') {
    if (!parsed.updates.some(({ operation }) => operation)) {
      throw errorAt(source, source.length, 'there is no SELECT, ASK, CONSTRUCT or DESCRIBE')
    }
    throw new StakegraphError('input', 'The graph is read-only, so SPARQL Update is not run. Use `import` to add data.')
  }
  const { clauses } = parsed.datasets
  const from = (kind: string): Node[] =>
    clauses.filter(({ clauseType }) => clauseType === kind).map(({ value }) => node(value))
  return {
    ...select(parsed),
    form: FORMS[parsed.subType],
    base: parsed.context.findLast((line) => line.subType === 'base')?.value.value,
    dataset: clauses.length > 0 ? { default: from('default'), named: from('named') } : undefined,
    template: parsed.subType === 'construct' ? parsed.template.triples.flatMap(triples) : [],
    targets:
      parsed.subType === 'describe' ? parsed.variables.flatMap((it) => (it.type === 'term' ? node(it) : [])) : [],
  }
}

/** For `[ … ]`, `( … )` and `<< … >>`, the node that stands for it. */
function node(term: T.GraphNode): Node {
  if (term.type === 'tripleCollection') return node(term.identifier)
  switch (term.subType) {
    case 'variable':
      return `?${term.value}`
    case 'blankNode':
      return `_:${term.label}`
    case 'namedNode':
      return iriNode(term.value)
    case 'triple':
      return quoted(term)
    case 'literal': {
      const { value, langOrIri } = term
      if (langOrIri === undefined) return text(value)
      return typeof langOrIri === 'string' ? tagged(value, langOrIri) : typed(value, normaliseIri(langOrIri.value))
    }
  }
}

function quoted({ subject, predicate, object }: T.TermTriple | T.TripleNesting): Node {
  if (predicate.type === 'term') return tripleTerm(node(subject), node(predicate), node(object))
  // The grammar lets through no path here but `^p`.
  return tripleTerm(node(object), node(predicate.items[0] as T.TermIri), node(subject))
}

/** The plain patterns that a pattern and the shorthands in it stand for, in the order of the text. */
function triples(item: T.TripleNesting | T.GraphNode): TriplePattern[] {
  if (item.type === 'term') return []
  if (item.type === 'tripleCollection') {
    if (item.subType !== 'reifiedTriple') return item.triples.flatMap(triples)
    const inner = item.triples[0]!
    return [...triples(inner.subject), ...triples(inner.object), reifies(node(item), inner)]
  }
  const annotations = (item.annotations ?? []).map((annotation) => ('val' in annotation ? annotation.val : annotation))
  return [
    ...triples(item.subject),
    { type: 'triple', s: node(item.subject), p: path(item.predicate), o: node(item.object) },
    ...triples(item.object),
    ...[...new Set(annotations.map(node))].map((reifier) => reifies(reifier, item)),
    ...annotations.flatMap(triples),
  ]
}

function reifies(reifier: Node, triple: T.TripleNesting): TriplePattern {
  return { type: 'triple', s: reifier, p: rdf('reifies'), o: quoted(triple) }
}

function path(value: T.TripleNesting['predicate']): Path {
  return value.type === 'term' ? node(value) : pathOf(value.subType, value.items.map(path))
}

function select(query: T.Query): Select {
  const { group: grouping, having, order, limitOffset } = query.solutionModifiers
  const head = query.subType === 'select' ? query : undefined
  const columns = head?.variables.flatMap((item) => (item.type === 'wildcard' ? [] : item))
  return {
    projection: columns?.length
      ? columns.map((item) =>
          item.type === 'term'
            ? { variable: node(item) }
            : { variable: node(item.variable), expression: expression(item.expression) },
        )
      : undefined,
    modifier: head?.distinct ? 'DISTINCT' : head?.reduced ? 'REDUCED' : undefined,
    where: query.where ? group(query.where) : [],
    groupBy: (grouping?.groupings ?? []).map((key) =>
      'variable' in key
        ? { expression: expression(key.value), variable: node(key.variable) }
        : { expression: expression(key) },
    ),
    having: (having?.having ?? []).map(expression),
    orderBy: ((order?.orderDefs ?? []) as Exclude<T.Ordering, T.Expression>[]).map((key) => ({
      expression: expression(key.expression),
      descending: key.descending,
    })),
    limit: limitOffset?.limit,
    offset: limitOffset?.offset ?? 0,
    values: query.values && values(query.values),
  }
}

function values(block: T.PatternValues): Values {
  const { variables } = block as T.PatternValues & { variables: T.TermVariable[] }
  return {
    type: 'values',
    variables: variables.map(node),
    rows: block.values.map((row) => variables.map(({ value }) => row[value] && node(row[value]))),
  }
}

function group({ patterns }: { patterns: T.Pattern[] }): Group {
  return patterns.flatMap((item): Group => (item.subType === 'bgp' ? item.triples.flatMap(triples) : [element(item)]))
}

function element(pattern: Exclude<T.Pattern, T.PatternBgp> | Lateral): Element {
  switch (pattern.subType) {
    case 'group':
      return groupElement(group(pattern))
    case 'union':
      return { type: 'union', groups: pattern.patterns.map(group) }
    case 'graph':
      return { type: 'graph', name: node(pattern.name), group: group(pattern) }
    case 'service':
      throw new StakegraphError('input', 'SERVICE is not run: a query reads only the store. Import that data first.')
    case 'values':
      return values(pattern)
    case 'select':
      return { type: 'select', select: select(pattern) }
    case 'bind':
      return { type: 'bind', variable: node(pattern.variable), expression: expression(pattern.expression) }
    case 'filter':
      return { type: 'filter', expression: expression(pattern.expression) }
    default:
      return { type: pattern.subType, group: group(pattern) }
  }
}

function expression(value: T.Expression): Expression {
  switch (value.subType) {
    case 'aggregate': {
      const [arg] = value.expression
      return {
        aggregate: value.aggregation.toUpperCase(),
        arg: arg.type === 'wildcard' ? undefined : expression(arg),
        distinct: value.distinct,
        separator: 'separator' in value ? value.separator : undefined,
      }
    }
    case 'functionCall':
      return { call: node(value.function), args: value.args.map(expression), distinct: value.distinct }
    case 'patternOperation':
      return { exists: group(value.args), negated: value.operator !== 'exists' }
    case 'operation':
      return { call: callName(value.operator), args: operands(value).map(expression) }
    case 'triple':
      return {
        call: 'TRIPLE',
        args: ([value.subject, value.predicate, value.object] as T.Expression[]).map(expression),
      }
    default:
      return node(value)
  }
}
