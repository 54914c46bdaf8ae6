import { StakegraphError } from '../errors.js'
import { isIri, isTripleTerm, type Term, tripleParts, tripleTerm } from '../rdf/terms.js'
import { xsd } from '../rdf/vocabulary.js'
import {
  type Element,
  type Group,
  isVariable,
  type Node,
  type Query,
  type Select,
  type TriplePattern,
  type Values,
} from './ast.js'
import { rewriteSelect } from './rewrite.js'
import { certain, inScope, projected } from './variables.js'

const TRUE = `"true"^^${xsd('boolean')}`

/**
 * Puts each parameter's term wherever the parsed query has its variable. The rows are those that a `VALUES` at the
 * start of every group would give.
 */
export function substituteParams(query: Query, params: Readonly<Record<string, Term>>): Query {
  const terms = new Map(Object.entries(params).map(([name, term]) => [`?${name}`, term]))
  if (terms.size === 0) return query
  const unused = new Set(terms.keys())
  const value = (node: Node): Node => {
    unused.delete(node)
    return terms.get(node) ?? node
  }
  const name = (node: Node, role: string): Node => {
    if (terms.has(node) && !isIri(value(node)))
      refuse(`${node} is ${role}, so its value must be an IRI, such as <urn:x>`)
    return value(node)
  }
  const assigned = (...variables: (Node | undefined)[]): void => {
    const clash = variables.find((variable) => variable && terms.has(variable))
    if (clash) refuse(`${clash} is assigned by the query itself, so it cannot be a parameter`)
  }
  // Where a parameter must stay a variable it gets a new name, which leaves its own free for the outer query.
  const aliases = new Map<Node, Node>()
  const alias = (param: Node): Node => {
    const variable = `${param}·${aliases.size}`
    aliases.set(variable, param)
    return variable
  }
  const end = (node: Node): Node => {
    if (!isTripleTerm(node)) return value(node)
    const [s, p, o] = tripleParts(node)
    return tripleTerm(end(s), name(p, 'a predicate'), end(o))
  }
  const triple = (pattern: TriplePattern): TriplePattern => ({
    ...pattern,
    s: end(pattern.s),
    p: typeof pattern.p === 'string' ? name(pattern.p, 'a predicate') : pattern.p,
    o: end(pattern.o),
  })

  const linked = rewriteSelect(query, { group: (group) => linkMinuses(group, terms, alias) })
  const bound = rewriteSelect(linked, {
    expression(expression) {
      if (typeof expression === 'string') return value(expression)
      return 'call' in expression && expression.call === 'BOUND' && !isVariable(expression.args[0]!) ? TRUE : expression
    },
    element(element) {
      if (element.type === 'triple') return triple(element)
      if (element.type === 'graph') return { ...element, name: name(element.name, 'a graph') }
      if (element.type === 'bind') assigned(element.variable)
      if (element.type === 'values') assigned(...element.variables)
      return element
    },
    select<S extends Select>(select: S): S {
      assigned(...(select.values?.variables ?? []), ...select.groupBy.map((key) => key.variable))
      assigned(...(select.projection ?? []).filter((item) => item.expression).map((item) => item.variable))
      const outermost = 'form' in select
      let columns = select.projection
      if (!columns && 'form' in select && select.form === 'SELECT' && aliases.size > 0) {
        const names = new Set(projected(select).map((variable) => aliases.get(variable) ?? variable))
        if (names.size > 0) columns = [...names].map((variable) => ({ variable }))
      }
      const projection = columns?.map((item) =>
        terms.has(item.variable)
          ? { variable: outermost ? item.variable : alias(item.variable), expression: value(item.variable) }
          : item,
      )
      return { ...select, projection }
    },
  })
  bound.template = query.template.map(triple)
  bound.targets = query.targets.map((target) => name(target, 'described'))
  const [missing] = unused
  if (missing) refuse(`${missing} does not occur in the query. Check its spelling`)
  return bound
}

/**
 * `MINUS` removes nothing unless its sides share a variable. Where a parameter may be the only one, both sides get a
 * variable in its place.
 */
function linkMinuses(group: Group, terms: ReadonlyMap<Node, Term>, alias: (param: Node) => Node): Group {
  const links: Values[] = []
  const elements = group.map((element, i) => {
    if (element.type !== 'minus') return element
    const params = [...inScope(element.group)].filter((variable) => terms.has(variable))
    if (params.length === 0) return element
    const left = certain(group.slice(0, i))
    if ([...certain(element.group)].some((variable) => left.has(variable) && !terms.has(variable))) return element
    let right = element.group
    for (const param of params) {
      const link: Values = { type: 'values', variables: [alias(param)], rows: [[terms.get(param)]] }
      links.push(link)
      right = withLink(right, param, link)
    }
    return { ...element, group: right }
  })
  return [...links, ...elements]
}

/** Binds `link` in just those solutions of `group` that bind `param`. */
function withLink(group: Group, param: Node, link: Values): Group {
  const binds = (element: Element): boolean =>
    element.type === 'graph'
      ? element.name === param
      : (element.type === 'triple' || element.type === 'select') && inScope([element]).has(param)
  if (group.some(binds)) return [link, ...group]
  return group.map((element) => {
    if ('groups' in element)
      return { ...element, groups: element.groups.map((branch) => withLink(branch, param, link)) }
    if (!('group' in element) || element.type === 'minus') return element
    return { ...element, group: withLink(element.group, param, link) }
  })
}

function refuse(problem: string): never {
  throw new StakegraphError('input', `The parameter ${problem}.`)
}
