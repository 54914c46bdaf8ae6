import { PREFIXES } from '../../rdf/vocabulary.js'
import {
  type Aggregate,
  type Call,
  type Expression,
  isVariable,
  type Node,
  type Path,
  type Query,
  type Values,
  variablesIn,
} from '../../sparql/ast.js'
import { visit } from '../../sparql/rewrite.js'
import { ANY, DATATYPE_KINDS, EXACT, type HeldKinds, Kind, type Kinds, kindOf, NUMBER, only, TIME } from './kinds.js'

/** What an expression of one query may give. It never says too little. */
export type KindsOf = (expression: Expression) => Kinds

const RESULTS: [names: string, kinds: Kinds][] = [
  ['|| && ! = != < > <= >= IN BOUND SAMETERM ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC ISTRIPLE', Kind.boolean],
  ['REGEX CONTAINS STRSTARTS STRENDS LANGMATCHES HASLANG HASLANGDIR', Kind.boolean],
  ['STR LANG LANGDIR TZ STRUUID ENCODE_FOR_URI MD5 SHA1 SHA256 SHA384 SHA512', Kind.string],
  ['CONCAT LCASE UCASE SUBSTR REPLACE STRBEFORE STRAFTER STRLANG STRLANGDIR', Kind.string | Kind.text],
  ['STRLEN YEAR MONTH DAY HOURS MINUTES SECONDS', Kind.small],
  ['IRI URI BNODE UUID DATATYPE', Kind.node],
  ['RAND', Kind.double],
  ['NOW', Kind.zonedDateTime],
  ['TIMEZONE', Kind.duration],
]
const FUNCTIONS = new Map<string, Kinds>([
  ...RESULTS.flatMap(([names, kinds]) => names.split(' ').map((name) => [name, kinds] as const)),
  ['NOT IN', Kind.boolean],
  ...Object.entries(DATATYPE_KINDS).map(([type, kinds]) => [`<${PREFIXES.xsd}${type}>`.toUpperCase(), kinds] as const),
])

/** A variable has the kinds of all the places that bind its name, in any scope. Without `held`, data may be anything. */
export function inferKinds(query: Query, held: HeldKinds | undefined): KindsOf {
  const variables = new Map<Node, Kinds>()
  const kindsOf: KindsOf = (expression) => {
    if (typeof expression === 'string')
      return isVariable(expression) ? (variables.get(expression) ?? 0) : kindOf(expression)
    if ('exists' in expression) return Kind.boolean
    return 'call' in expression ? ofCall(expression, kindsOf) : ofAggregate(expression, kindsOf)
  }

  const sources: [Node, () => Kinds][] = []
  const bind = (node: Node | undefined, kinds: () => Kinds): void => {
    if (node && isVariable(node)) sources.push([node, kinds])
    else for (const part of variablesIn(node ?? '')) bind(part, () => ANY)
  }
  const bindValues = ({ variables, rows }: Values): void => {
    for (const [i, variable] of variables.entries()) {
      const kinds = rows.reduce((all, row) => all | (row[i] ? kindOf(row[i]) : 0), 0)
      bind(variable, () => kinds)
    }
  }
  const objects = (predicate?: Node): Kinds => held?.of(predicate) ?? ANY
  const end = (path: Path, forward: boolean, start: Kinds): Kinds => {
    if (typeof path === 'string') return forward ? objects(isVariable(path) ? undefined : path) : Kind.node
    if (path.path === '^' || path.path === '+') return end(path.item, forward === (path.path === '+'), start)
    if (path.path === '|') return path.items.reduce((all, item) => all | end(item, forward, start), 0)
    if (path.path === '/') return end(path.items.at(forward ? -1 : 0)!, forward, start)
    return Kind.node | objects() | start
  }
  visit(query, {
    element(element) {
      if (element.type === 'triple') {
        const { s, p, o } = element
        bind(s, () => end(p, false, kindsOf(o)))
        bind(o, () => end(p, true, kindsOf(s)))
        if (typeof p === 'string') bind(p, () => Kind.node)
      } else if (element.type === 'graph') bind(element.name, () => Kind.node)
      else if (element.type === 'bind') bind(element.variable, () => kindsOf(element.expression))
      else if (element.type === 'values') bindValues(element)
    },
    select(select) {
      if (select.values) bindValues(select.values)
      for (const { variable, expression } of [...select.groupBy, ...(select.projection ?? [])])
        if (expression) bind(variable, () => kindsOf(expression))
    },
  })

  for (let growing = true; growing; ) {
    growing = false
    for (const [variable, kinds] of sources) {
      const before = variables.get(variable) ?? 0
      variables.set(variable, before | kinds())
      growing ||= variables.get(variable) !== before
    }
  }
  return kindsOf
}

function ofCall({ call, args }: Call, kindsOf: KindsOf): Kinds {
  const fixed = FUNCTIONS.get(call.toUpperCase())
  if (fixed) return fixed
  const operands = (call === 'IF' ? args.slice(1) : args).map(kindsOf)
  const all = operands.reduce((union, kinds) => union | kinds, 0)
  if (call === 'IF' || call === 'COALESCE') return all
  if (['ABS', 'ROUND', 'CEIL', 'FLOOR'].includes(call)) return all & NUMBER
  if (call === 'ADJUST') return operands[0]! & TIME && TIME
  if (!['+', '-', '*', '/'].includes(call)) return ANY
  const inDoubles = operands.some((kinds) => only(kinds & NUMBER, Kind.double))
  if (call === '*' || call === '/') return inDoubles ? Kind.double : (all & NUMBER) | EXACT | Kind.double
  const number = inDoubles ? all & Kind.double : all & NUMBER
  // With a number on one side, the other is a number too.
  if (operands.some((kinds) => only(kinds, NUMBER))) return number
  // Only a duration moves a time.
  return number | (all & Kind.duration && all & TIME) | (all & (TIME | Kind.duration) && Kind.duration)
}

function ofAggregate({ aggregate, arg }: Aggregate, kindsOf: KindsOf): Kinds {
  if (aggregate === 'COUNT') return Kind.small
  if (aggregate === 'GROUP_CONCAT') return Kind.string
  const kinds = arg ? kindsOf(arg) : ANY
  if (aggregate !== 'SUM' && aggregate !== 'AVG') return kinds
  // The sum of no rows is the integer 0, which sorts rightly among doubles too.
  if (only(kinds, Kind.double) && kinds) return Kind.double
  return (kinds & NUMBER) | EXACT | (kinds & Kind.large && Kind.double)
}
