import { NOTHING } from '../../rdf/vocabulary.js'
import { type Element, isVariable, type Node, type Query, type Select, selectOf } from '../../sparql/ast.js'
import { rewriteSelect, someElement } from '../../sparql/rewrite.js'
import { isGrouped, mentioned } from '../../sparql/variables.js'
import { call, ZERO } from './build.js'

const NO_MATCH: Element = { type: 'triple', s: NOTHING, p: NOTHING, o: NOTHING }

/**
 * Oxigraph's parser refuses three valid forms: a column that uses an earlier column of a grouped query, a variable
 * renamed in `GROUP BY`, and grouping in anything but a `SELECT`. It does not look inside `COALESCE`.
 */
export function repairGrouping(query: Query): Query {
  return rewriteSelect(query.form !== 'SELECT' && isGrouped(query) ? groupedInside(query) : query, {
    select<S extends Select>(select: S): S {
      if (!isGrouped(select)) return select
      const aliases = new Set<Node>()
      const projection = select.projection?.map(({ variable, expression }) => {
        if (!expression) return { variable }
        const reuses = [...mentioned(expression)].some((used) => aliases.has(used))
        aliases.add(variable)
        return { variable, expression: reuses ? call('COALESCE', expression) : expression }
      })
      const groupBy = select.groupBy.flatMap((key): Select['groupBy'] =>
        key.variable && key.variable !== key.expression && isVariable(key.expression)
          ? [{ expression: key.expression }, { ...key, expression: call('COALESCE', key.expression) }]
          : [key],
      )
      return { ...select, projection, groupBy }
    },
  })
}

function groupedInside(query: Query): Query {
  const { where, groupBy, having, orderBy, limit, offset, values } = query
  const keys = new Set(groupBy.map((key) => key.variable ?? key.expression).filter(isVariable))
  const projection =
    keys.size > 0 ? [...keys].map((variable) => ({ variable })) : [{ variable: '?group·', expression: ZERO }]
  const select = selectOf(where, { projection, groupBy, having, orderBy, limit, offset, values })
  return { ...query, ...selectOf([{ type: 'select', select }]) }
}

/**
 * Aggregates with no `GROUP BY` give one row even over no solutions. Oxigraph drops that row when it sees beforehand
 * that there are none, as with `FILTER(false)`. A union with a pattern that matches nothing keeps it from seeing that.
 */
export function repairEmptyGroup(query: Query): Query {
  const mayBeEmpty = (element: Element): boolean =>
    element.type === 'filter' ||
    (element.type === 'values' && element.rows.length === 0) ||
    (element.type === 'select' && (element.select.having.length > 0 || element.select.values?.rows.length === 0))
  return rewriteSelect(query, {
    select: (select) =>
      select.groupBy.length === 0 && isGrouped(select) && someElement(select, mayBeEmpty)
        ? { ...select, where: [{ type: 'union', groups: [select.where, [NO_MATCH]] }] }
        : select,
  })
}
