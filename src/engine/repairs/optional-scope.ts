import { NOTHING } from '../../rdf/vocabulary.js'
import type { Element, Group, Query } from '../../sparql/ast.js'
import { someElement } from '../../sparql/rewrite.js'
import { certain, mentioned } from '../../sparql/variables.js'
import { rewriteGroups } from './context.js'

const FENCE: Element = { type: 'minus', group: [{ type: 'triple', s: NOTHING, p: NOTHING, o: NOTHING }] }

/**
 * Oxigraph runs a join by passing each row of one side into the other, where it takes that to be safe. It does not
 * look inside an `OPTIONAL` for that, so a filter, `BIND`, `MINUS` or `LIMIT` there sees variables from outside. It
 * passes no row into a `MINUS`, so one that removes nothing goes before such an `OPTIONAL`.
 */
export function fenceOptionals(query: Query): Query {
  if (!someElement(query, needsFence)) return query
  return rewriteGroups(query, (group) => group.flatMap((element) => (needsFence(element) ? [FENCE, element] : element)))
}

// The filters at the top of an OPTIONAL are its condition, which is meant to see outside.
const needsFence = (element: Element): boolean =>
  element.type === 'optional' && heedsOuterRows(element.group.filter(({ type }) => type !== 'filter'))

function heedsOuterRows(group: Group): boolean {
  return group.some((element, i) => {
    switch (element.type) {
      case 'triple':
      case 'values':
        return false
      case 'filter':
      case 'bind': {
        const bound = certain(element.type === 'bind' ? group.slice(0, i) : group)
        return [...mentioned(element.expression)].some((variable) => !bound.has(variable))
      }
      case 'minus':
        return true
      case 'select':
        return element.select.limit !== undefined || element.select.offset > 0 || heedsOuterRows(element.select.where)
      case 'union':
        return element.groups.some(heedsOuterRows)
      default:
        return heedsOuterRows(element.group)
    }
  })
}
