import { heldFollowPattern } from '../../src/ranking/follows.js'
import { hidesEdges } from '../data/route.js'
import { empty } from '../ui/states.js'
import { list } from './list.js'
import type { Subject } from './subject.js'

/** The account's edges among those that `rank` uses by default, from every source. */
export function followsList(subject: Subject, side: 'follows' | 'followers'): Promise<Node> {
  const held =
    side === 'follows' ? heldFollowPattern(subject.account, '?account') : heldFollowPattern('?account', subject.account)
  // The subquery has the edges tested last, when few are left.
  const pattern = hidesEdges()
    ? `
  { SELECT DISTINCT ?account ?followSubject ?follow ?followObject {${held}} }
  ?followSubject ?follow ?followObject .
`
    : held
  return list(subject, {
    // Unlike DISTINCT, a grouping goes to SQLite without each pattern's matches being counted first.
    query: (limit) => `SELECT ?account\nWHERE {${pattern}}\nGROUP BY ?account\nORDER BY ?account\n${limit}`,
    count: `SELECT (COUNT(DISTINCT ?account) AS ?count) {${pattern}}`,
    headings: { account: 'account' },
    kept: 'first',
    none: empty(side === 'follows' ? 'It follows nobody' : 'Nobody follows it'),
  })
}
