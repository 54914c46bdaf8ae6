import { empty } from '../ui/states.js'
import { amount } from './amounts.js'
import { list } from './list.js'
import type { Subject } from './subject.js'

export function positionsList(subject: Subject): Promise<Node> {
  const held = subject.within('state', `?position sg:account ${subject.account} .`)
  return list(subject, {
    query: (limit) => `SELECT ?term ?curve ?shares ?redeemValue
WHERE {
  ${held}
  ?position sg:shares ?shares ; sg:vault ?vault .
  ?vault sg:term ?term ; sg:curveId ?curve .
  OPTIONAL { ?position sg:redeemValue ?redeemValue }
}
ORDER BY DESC(?redeemValue) DESC(?shares) ?vault
${limit}`,
    count: `SELECT (COUNT(*) AS ?count) { ${held} }`,
    headings: { term: 'term', redeemValue: 'redeem value', shares: 'shares', curve: 'curve' },
    cells: { redeemValue: (row, decimals) => amount(row.redeemValue, decimals) },
    kept: 'largest',
    note: 'A redeem value is what all the shares would pay out, after fees, if this account left first.',
    none: empty('No open positions'),
  })
}
