import type { Row } from '../data/answer.js'
import { formatInteger } from '../data/figures.js'
import { cell } from '../ui/cell.js'
import { type Child, h } from '../ui/dom.js'
import { empty } from '../ui/states.js'
import { list } from './list.js'
import type { Subject } from './subject.js'

// An event's IRI ends in its log index.
const tradesQuery = (
  events: string,
): string => `SELECT DISTINCT ?time ?block ?action ?term ?tokens ?sender ?receiver ?event
WHERE {
  ${events}
  ?event sg:atBlock ?block ; sg:inVault/sg:term ?term ; sg:sender ?sender ; sg:receiver ?receiver .
  OPTIONAL { ?event sg:at ?time }
  OPTIONAL { ?event sg:assetsIn ?in }
  OPTIONAL { ?event sg:assetsOut ?out }
  OPTIONAL { ?event sg:migrated ?migrated }
  BIND (IF(BOUND(?migrated), "Migration", IF(BOUND(?in), "Deposit", "Redemption")) AS ?action)
  BIND (COALESCE(?in, ?out) AS ?tokens)
}
ORDER BY DESC(?block) DESC(xsd:integer(REPLACE(STR(?event), "^.*:", "")))`

/** The latest deposits and redemptions that the account sent or received. */
export function activityList(subject: Subject): Promise<Node> {
  const { account, within, select } = subject
  const events = within('history', `?event sg:sender|sg:receiver ${account} ; sg:atBlock ?block`)
  const distinct = `SELECT DISTINCT ?event ?block { ${events} }`
  return list(subject, {
    query: (limit) => `${distinct} ORDER BY DESC(?block) ${limit}`,
    complete: (rows) =>
      select(tradesQuery(`VALUES ?event { ${rows.map(({ event }) => `<${event!.value}>`).join(' ')} }`)),
    whole: tradesQuery(`${events} .`),
    count: `SELECT (COUNT(*) AS ?count) { ${distinct} }`,
    headings: { term: 'term', action: 'action', tokens: 'tokens', time: 'when' },
    cells: {
      // Logs from a file may carry no times.
      time: ({ block }, _, time) => time ?? `Block ${formatInteger(block!.value)}`,
      action: (row, _, action) => h('span', {}, action, ...otherParty(row, account)),
    },
    kept: 'latest',
    note: 'Deposits and redemptions are both shown after fees.',
    none: empty('No activity'),
  })
}

function otherParty({ action, sender, receiver }: Row, account: string): Child[] {
  if (sender!.value === receiver!.value || action!.value === 'Migration') return []
  return `<${sender!.value}>` === account ? [' for ', cell(receiver!)] : [' by ', cell(sender!)]
}
