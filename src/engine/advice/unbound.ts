import type { Expression, Group, Node, Query, Select } from '../../sparql/ast.js'
import { printExpression } from '../../sparql/print.js'
import { hasAggregate, inScope, isGrouped, mentioned, projected } from '../../sparql/variables.js'
import { nearest } from '../../spelling.js'
import type { Doubt } from './doubt.js'

type Scope = (variable: Node) => boolean

interface Place {
  clause: string
  scope: Scope
  select: Select
  /** What an aggregate's argument sees. */
  rows?: Scope
  /** For a clause of a pattern: what its group binds, before it or after. */
  group?: Set<Node>
}

interface Use extends Place {
  variable: Node
  /** Where a query may mean a variable to be unbound: an optional parameter, or "no value" in a branch of `IF`. */
  tolerated: boolean
}

/** Variables that are used where no solution can bind them, by the scoping rules of SPARQL (section 18.2.1). */
export function unboundVariables(query: Query): Doubt[] {
  const scopes = new Scopes(query)
  return scopes.unbound.map((use) => () => scopes.warning(use))
}

const either =
  (variables: Set<Node>, outer: Scope): Scope =>
  (variable) =>
    variables.has(variable) || outer(variable)

class Scopes {
  readonly unbound: Use[] = []
  /** Each variable that something binds, with the queries and subqueries that do. */
  readonly #binders = new Map<Node, Set<Select>>()
  readonly #tested = new Set<Node>()
  readonly #parents = new Map<Select, Select>()

  constructor(query: Query) {
    const scope = this.#select(query, () => false)
    for (const variable of mentioned(query.template))
      this.#check(variable, { clause: 'CONSTRUCT', scope, select: query })
    for (const target of query.targets) this.#check(target, { clause: 'DESCRIBE', scope, select: query })
  }

  warning(use: Use): string | undefined {
    const { variable, clause, select } = use
    const binders = this.#binders.get(variable)
    const problem = `${variable} is never bound in ${clause}`
    if (!binders) {
      const tolerated = use.tolerated || this.#tested.has(variable)
      const names = [...this.#binders.keys()].filter((name) => name[0] === '?').map((name) => name.slice(1))
      // Among very short names, each is near every other.
      const near = variable.length > 3 && nearest(variable.slice(1), names)
      if (near && !(tolerated && near.length < 4)) return `${problem}. Did you mean ?${near}?`
      return tolerated ? undefined : `${problem}. Use it in a pattern, or give it a value as a parameter.`
    }
    const alias = select.projection?.find((item) => item.variable === variable)?.expression
    if (alias) return `${problem}: SELECT names it only afterwards. ${inPlaceOfAlias(use, alias)}`
    if (use.group?.has(variable)) return `${problem}: it gets its value further down. Move the BIND below that.`
    if (use.rows?.(variable))
      return `${problem}: it has no one value in a group. Add it to GROUP BY, or use an aggregate such as MAX(${variable}).`
    if (select.values?.variables.includes(variable))
      return `${problem}: a VALUES at the end is joined afterwards. Move the VALUES to the start of WHERE.`
    if (binders.has(select))
      return use.group
        ? `${problem}, which sees only what its own { } binds. Move the ${clause} to the group that binds ${variable}.`
        : `${problem}: MINUS and EXISTS bind nothing outside them. Use a plain pattern or OPTIONAL.`
    return [...binders].some((binder) => this.#isInside(binder, select))
      ? `${problem}: a subquery hides it. Add ${variable} to the subquery's SELECT.`
      : `${problem}: a subquery does not see the query around it. Repeat the pattern that binds ${variable} inside it.`
  }

  #isInside(inner: Select, outer: Select): boolean {
    const parent = this.#parents.get(inner)
    return parent !== undefined && (parent === outer || this.#isInside(parent, outer))
  }

  #bind(variables: Iterable<Node>, select: Select): void {
    for (const variable of variables)
      this.#binders.set(variable, (this.#binders.get(variable) ?? new Set<Select>()).add(select))
  }

  /** Checks the clauses in the order in which they are evaluated, and gives what the last of them sees. */
  #select(select: Select, outer: Scope): Scope {
    const matched = this.#group(select.where, select, outer)
    const rows = either(matched, outer)
    const named = new Set<Node>()
    for (const { expression, variable } of select.groupBy) {
      this.#check(expression, { clause: 'GROUP BY', scope: rows, select })
      const key = variable ?? expression
      if (typeof key === 'string') named.add(key)
      if (variable) this.#bind([variable], select)
      matched.add(variable ?? '')
    }
    const scope = either(named, isGrouped(select) ? outer : rows)
    const check = (clause: string, expression: Expression): void =>
      this.#check(expression, { clause, scope, rows, select })
    const name = (variable: Node): void => {
      named.add(variable)
      this.#bind([variable], select)
    }
    for (const condition of select.having) check('HAVING', condition)
    select.values?.variables.forEach(name)
    for (const { variable, expression } of select.projection ?? []) {
      check('SELECT', expression ?? variable)
      if (expression) name(variable)
      else named.add(variable)
    }
    for (const { expression } of select.orderBy) check('ORDER BY', expression)
    return scope
  }

  /** `outer` is what LATERAL or EXISTS hands in. The filters of an OPTIONAL also see what is to its `left`. */
  #group(group: Group, select: Select, outer: Scope, left = outer): Set<Node> {
    const all = inScope(group)
    const before = new Set<Node>()
    const soFar = either(before, outer)
    this.#bind(all, select)
    for (const element of group) {
      if (element.type === 'filter')
        this.#check(element.expression, { clause: 'FILTER', scope: either(all, left), select, group: all })
      else if (element.type === 'bind')
        this.#check(element.expression, { clause: 'BIND', scope: soFar, select, group: all })
      else if (element.type === 'optional') this.#group(element.group, select, outer, soFar)
      else if (element.type === 'lateral') this.#group(element.group, select, soFar)
      else if (element.type === 'union') for (const branch of element.groups) this.#group(branch, select, outer)
      else if ('group' in element) this.#group(element.group, select, outer)
      else if (element.type === 'select') {
        const passed = element.select.projection && projected(element.select)
        this.#parents.set(element.select, select)
        this.#select(element.select, (variable) => outer(variable) && (passed?.includes(variable) ?? true))
      }
      for (const variable of inScope([element])) before.add(variable)
    }
    return all
  }

  #check(expression: Expression, place: Place, tolerated = false): void {
    if (typeof expression === 'string') {
      if (expression[0] === '?' && !place.scope(expression))
        this.unbound.push({ ...place, variable: expression, tolerated })
    } else if ('exists' in expression) this.#group(expression.exists, place.select, place.scope)
    else if ('aggregate' in expression)
      this.#check(expression.arg ?? '', { ...place, scope: place.rows ?? place.scope })
    else {
      const { call, args } = expression
      if (call === 'BOUND') this.#tested.add(args[0] as Node)
      for (const [i, arg] of args.entries()) this.#check(arg, place, call === 'COALESCE' || (call === 'IF' && i > 0))
    }
  }
}

function inPlaceOfAlias({ variable, clause, group }: Use, alias: Expression): string {
  const text = printExpression(alias)
  if (!hasAggregate(alias)) return `Write BIND (${text} AS ${variable}) in WHERE, and select ${variable}.`
  return `Write ${text} in its place${group ? ', in HAVING' : clause === 'GROUP BY' ? ', in a subquery' : ''}.`
}
