import { isIri, type Term } from '../../rdf/terms.js'
import { xsd } from '../../rdf/vocabulary.js'
import {
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  type Path,
  type Query,
  type Select,
} from '../../sparql/ast.js'
import { modifierExpressions, projected } from '../../sparql/variables.js'
import { ownTerm } from './own-terms.js'

/** Where a value comes from. An `object` with no predicate is that of any. */
export type Origin =
  | { is: 'constant'; term: Term }
  | { is: 'object'; predicate: Term | undefined }
  | { is: 'iri' | 'text of an iri' | 'time' | 'date' | 'date of a time' | 'unknown' }

export interface Operand {
  expression: Expression
  origins: Origin[]
}

/** Two values that a query compares. A pattern or a join compares as `SAMETERM` does. */
export interface Comparison {
  operator: string
  left: Operand
  right: Operand
}

interface Context {
  /** The variable's name in the whole query: a subquery's own are apart from those around it. */
  key(variable: Node): string
  /** The branch taken at each UNION on the way here. */
  branches: ReadonlyMap<Element, Group>
}

type Binding = { context: Context } & ({ origins: Origin[] } | { expression: Expression })

const OPERATORS = new Set(['=', '!=', '<', '>', '<=', '>=', '-', 'SAMETERM', 'IN', 'NOT IN'])
const UNKNOWN: Origin = { is: 'unknown' }
// These keep the analysis linear on generated queries.
const MAX_BINDINGS = 50
const MAX_DEPTH = 2

/** Every comparison of a query, in both directions. */
export function comparisonsIn(query: Query): Comparison[] {
  return new Flow(query).comparisons()
}

class Flow {
  readonly #bindings = new Map<string, { variable: Node; list: Binding[] }>()
  /** Put off until every binding is known. */
  readonly #pending: (() => Comparison)[] = []
  #subqueries = 0

  constructor(query: Query) {
    this.#select(query, { key: (variable) => variable, branches: new Map() })
  }

  comparisons(): Comparison[] {
    const found = this.#pending.map((comparison) => comparison())
    for (const { variable, list } of this.#bindings.values()) {
      for (const binding of list) {
        const others = list.filter(
          (other) => other !== binding && 'origins' in other && canMeet(binding.context, other.context),
        )
        if (others.length === 0) continue
        const left = { expression: variable, origins: others.flatMap((other) => this.#originsOf(other, 0)) }
        const right = {
          expression: 'expression' in binding ? binding.expression : variable,
          origins: this.#originsOf(binding, 0),
        }
        found.push({ operator: 'SAMETERM', left, right })
      }
    }
    return found.flatMap((one) => [one, { operator: mirror(one.operator), left: one.right, right: one.left }])
  }

  #bind(variable: Node, binding: Binding): void {
    const key = binding.context.key(variable)
    const entry = this.#bindings.get(key) ?? { variable, list: [] }
    if (entry.list.length < MAX_BINDINGS || ('origins' in binding && entry.list.length < 2 * MAX_BINDINGS))
      entry.list.push(binding)
    this.#bindings.set(key, entry)
  }

  #select(select: Select, context: Context): void {
    this.#group(select.values ? [...select.where, select.values] : select.where, context)
    for (const { variable, expression } of [...select.groupBy, ...(select.projection ?? [])])
      if (variable && expression) this.#bind(variable, { context, expression })
    for (const expression of modifierExpressions(select)) this.#expression(expression, context)
  }

  #group(group: Group, context: Context): void {
    for (const element of group) {
      if (element.type === 'triple') {
        this.#position(element.s, endOf({ path: '^', item: element.p }), context)
        this.#position(element.o, endOf(element.p), context)
      } else if (element.type === 'values') {
        for (const row of element.rows)
          for (const [i, expression] of row.entries())
            if (expression) this.#bind(element.variables[i]!, { context, expression })
      } else if (element.type === 'union') {
        for (const branch of element.groups)
          this.#group(branch, { ...context, branches: new Map(context.branches).set(element, branch) })
      } else if (element.type === 'select') {
        const [shown, id] = [new Set(projected(element.select)), ++this.#subqueries]
        const key = (variable: Node): string => (shown.has(variable) ? context.key(variable) : `${variable} ${id}`)
        this.#select(element.select, { ...context, key })
      } else if ('group' in element) this.#group(element.group, context)
      else {
        if (element.type === 'bind') this.#bind(element.variable, { context, expression: element.expression })
        this.#expression(element.expression, context)
      }
    }
  }

  #position(node: Node, origins: Origin[], context: Context): void {
    if (isVariable(node)) this.#bind(node, { context, origins })
    else if (node[0] === '"') {
      const right = { expression: node, origins: this.#origins(node, context, 0) }
      this.#pending.push(() => ({ operator: 'SAMETERM', left: { expression: '', origins }, right }))
    }
  }

  #expression(expression: Expression, context: Context): void {
    if (typeof expression === 'string') return
    if ('exists' in expression) this.#group(expression.exists, context)
    else if ('aggregate' in expression) this.#expression(expression.arg ?? '', context)
    else {
      const { call, args } = expression
      const operand = (part: Expression): Operand => ({ expression: part, origins: this.#origins(part, context, 0) })
      const operator = call === 'IN' ? '=' : call === 'NOT IN' ? '!=' : call
      if (OPERATORS.has(call))
        for (const arg of args.slice(1))
          this.#pending.push(() => ({ operator, left: operand(args[0]!), right: operand(arg) }))
      for (const arg of args) this.#expression(arg, context)
    }
  }

  #originsOf(binding: Binding, depth: number): Origin[] {
    return 'origins' in binding ? binding.origins : this.#origins(binding.expression, binding.context, depth)
  }

  #origins(expression: Expression, context: Context, depth: number): Origin[] {
    if (typeof expression === 'string') {
      if (!isVariable(expression)) return [{ is: 'constant', term: expression }]
      const list =
        this.#bindings.get(context.key(expression))?.list.filter((other) => canMeet(context, other.context)) ?? []
      const matched = list.filter((binding) => 'origins' in binding)
      if (matched.length > 0) return matched.flatMap(({ origins }) => origins)
      const within = list.length > 0 && depth <= MAX_DEPTH
      // Only the first assignment of a chain may have alternatives, or they would multiply.
      return within && (depth === 0 || list.length === 1)
        ? list.flatMap((one) => this.#originsOf(one, depth + 1))
        : [UNKNOWN]
    }
    if ('exists' in expression) return [UNKNOWN]
    const of = (part: Expression | undefined): Origin[] => (part ? this.#origins(part, context, depth) : [UNKNOWN])
    if ('aggregate' in expression)
      return ['MIN', 'MAX', 'SAMPLE'].includes(expression.aggregate) ? of(expression.arg) : [UNKNOWN]
    const [first, second] = expression.args
    switch (expression.call) {
      case 'NOW':
      case xsd('dateTime'):
        return [{ is: 'time' }]
      case xsd('date'):
        return [{ is: of(first).every(isZonedTime) ? 'date of a time' : 'date' }]
      case 'STR':
        return [of(first).every(isAccount) ? { is: 'text of an iri' } : UNKNOWN]
      case 'LCASE':
        return of(first).map((origin) => (origin.is === 'text of an iri' ? origin : UNKNOWN))
      case '+':
      case '-':
        return typeof second === 'string' && /[dD]uration>$/.test(second)
          ? of(first).map((origin) => (origin.is === 'constant' ? UNKNOWN : origin))
          : [UNKNOWN]
      default:
        return [UNKNOWN]
    }
  }
}

function isZonedTime(origin: Origin): boolean {
  return origin.is === 'time' || (origin.is === 'object' && ownTerm(origin.predicate)?.range === 'xsd:dateTime')
}

function isAccount(origin: Origin): boolean {
  return origin.is === 'object' && ownTerm(origin.predicate)?.range === 'prov:Agent'
}

/** What a path may end at. */
function endOf(path: Path, inverse = false): Origin[] {
  if (typeof path === 'string')
    return [inverse ? { is: 'iri' } : { is: 'object', predicate: isIri(path) ? path : undefined }]
  if (path.path === '^' || path.path === '+') return endOf(path.item, inverse !== (path.path === '^'))
  if (path.path === '/') return endOf(path.items.at(inverse ? 0 : -1)!, inverse)
  return path.path === '|' ? path.items.flatMap((item) => endOf(item, inverse)) : [UNKNOWN]
}

function canMeet(one: Context, other: Context): boolean {
  for (const [union, branch] of one.branches) if ((other.branches.get(union) ?? branch) !== branch) return false
  return true
}

function mirror(operator: string): string {
  return operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'))
}
