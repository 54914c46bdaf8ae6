import { StakegraphError } from '../errors.js'
import { isIri, type Term } from '../rdf/terms.js'
import { xsd } from '../rdf/vocabulary.js'
import { isVariable, type Node, type Query, type Select, type TriplePattern } from './ast.js'
import { rewriteSelect } from './rewrite.js'

const TRUE = `"true"^^${xsd('boolean')}`

/** Puts each parameter's term wherever the parsed query has its variable. */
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
  const triple = (pattern: TriplePattern): TriplePattern => ({
    ...pattern,
    s: value(pattern.s),
    p: typeof pattern.p === 'string' ? name(pattern.p, 'a predicate') : pattern.p,
    o: value(pattern.o),
  })

  const bound = rewriteSelect(query, {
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
      const projection = select.projection?.map((item) =>
        // A subquery hands its copy out under another name, which leaves the name free for the outer query.
        terms.has(item.variable)
          ? { variable: outermost ? item.variable : `${item.variable}·param`, expression: value(item.variable) }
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

function refuse(problem: string): never {
  throw new StakegraphError('input', `The parameter ${problem}.`)
}
