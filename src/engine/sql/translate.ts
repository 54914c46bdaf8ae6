import { isTripleTerm } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import { isAggregate, isCall, isVariable, type Node, type Query, selectOf } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { inScope, isGrouped, projected } from '../../sparql/variables.js'
import { canonical } from '../plan/normalise.js'
import { occurrences } from '../repairs/rename.js'
import { asStep, type Branch, collapse, selectSql, valueIn } from './branch.js'
import type { Catalog, Context } from './context.js'
import { exists } from './outer-joins.js'
import { translateGroup } from './patterns.js'
import { type Program, ProgramBuilder, Untranslatable } from './program.js'
import { translateSelect, translateSliced } from './select.js'
import { constantValue, termOf, UNBOUND } from './value.js'

export interface Translation extends Program {
  /** What its columns are. Those of a CONSTRUCT are subject, predicate and object. */
  variables: Node[]
  /** For each column, the IRI of its one datatype, `iri`, `number` for any of integer, decimal and double, or undefined. */
  types: (string | undefined)[]
  /** About how many rows SQLite reads for it. */
  cost: number
  /** Whether it has the time of translation in it, and so serves once. */
  timed: boolean
}

/** A normalised query as SQL, or undefined when it has no exact translation. It reads the store only through `catalog`. */
export function translate(written: Query, catalog: Catalog, now: Node): Translation | undefined {
  let timed = false
  const computed = new Set<Node>()
  const query = rewriteSelect(written, {
    expression(expression) {
      const operands = isCall(expression) ? expression.args : isAggregate(expression) ? [expression.arg ?? ''] : []
      for (const operand of operands) if (isVariable(operand)) computed.add(operand)
      if (!isCall(expression) || expression.call !== 'NOW') return expression
      timed = true
      return now
    },
  })
  const translated = new Map<object, Branch>()
  const program = new ProgramBuilder()
  // A lens has the user's accounts and amount in it.
  const statementFilter = catalog.statementFilter.replace(/'([^']*)'/g, (_, text: string) => program.bind(text))
  const context: Context = {
    catalog,
    program,
    statementFilter,
    computed,
    once(part, make) {
      if (!translated.has(part)) translated.set(part, make())
      return translated.get(part)!
    },
    mentions: occurrences({ ...query, where: [...query.where, ...query.template] }),
    group: translateGroup,
    select: translateSelect,
    exists,
  }
  try {
    const { branch, ending, variables } =
      query.form === 'CONSTRUCT' ? constructed(context, query) : selected(context, query)
    const values = variables.map((variable) => valueIn(branch, variable))
    const types = values.map(({ encoding: { type } }) =>
      type === 'term' ? undefined : /^(iri|number)$/.test(type) ? type : PREFIXES.xsd + type,
    )
    return {
      ...program.finish(selectSql(branch, values.map(termOf)) + ending),
      variables,
      types,
      cost: branch.cost,
      timed,
    }
  } catch (error) {
    if (error instanceof Untranslatable) return undefined
    throw error
  }
}

interface Output {
  branch: Branch
  ending: string
  variables: Node[]
}

function selected(context: Context, query: Query): Output {
  const select = query.form === 'ASK' ? { ...query, projection: [], limit: Math.min(query.limit ?? 1, 1) } : query
  return { ...translateSliced(context, select), variables: projected(select) }
}

/** Each triple of the template for each row, where that is a legal triple, and once. */
function constructed(context: Context, query: Query): Output {
  const { program } = context
  const nodes = query.template.flatMap(({ s, p, o }) => [s, p as Node, o])
  if (isGrouped(query) || nodes.some((node) => node[0] === '_' || isTripleTerm(node))) throw new Untranslatable()
  const projection = [...inScope(query.template)].map((variable) => ({ variable }))
  const inner = translateSelect(context, selectOf(query.where, { ...query, projection }))
  const rows = asStep(program, inner)
  const variables = ['?subject', '?predicate', '?object']
  const branches = query.template.flatMap(({ s, p, o }) => {
    const values = [s, p as Node, o].map((node) =>
      node[0] === '?' ? valueIn(rows, node) : constantValue(canonical(node), program.bind),
    )
    const where = values.map((value, i) => `${termOf(value)} ${i < 2 ? "GLOB '<[^<]*'" : 'IS NOT NULL'}`)
    return values.includes(UNBOUND)
      ? []
      : [{ ...rows, where, values: new Map(values.map((value, i) => [variables[i]!, value])) }]
  })
  const all = collapse(program, branches, variables)
  return { branch: asStep(program, all, { modifier: 'DISTINCT ' }), ending: '', variables }
}
