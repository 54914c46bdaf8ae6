import { activityList } from '../account/activity.js'
import { followsList } from '../account/follows.js'
import { holdingsCard } from '../account/holdings.js'
import { positionsList } from '../account/positions.js'
import { recordFacts } from '../account/record.js'
import type { Subject } from '../account/subject.js'
import { readTotals, totalTiles } from '../account/totals.js'
import { ask, fetchStatus } from '../data/endpoint.js'
import { href, type Route } from '../data/route.js'
import { addressIn, shortenHex } from '../data/values.js'
import { withName } from '../ui/account-name.js'
import { card } from '../ui/cards.js'
import { shareButton } from '../ui/controls.js'
import { h, setTitle } from '../ui/dom.js'
import { empty, eventually, notice } from '../ui/states.js'

/** The page of an account, in one source at a time. */
export async function accountPage({ account = '', source: wanted }: Route, left: AbortSignal): Promise<Node> {
  const address = addressIn(account)
  if (!address) return empty('Not an address', 'An address is 0x and 40 hexadecimal digits.')
  setTitle(shortenHex(address))

  const warnings = h('div', { class: 'warnings' })
  const warned = new Set<string>()
  const anywhere: Subject = {
    account: `<ethereum:${address}>`,
    within: (_, pattern) => pattern,
    async select(query) {
      left.throwIfAborted()
      const answer = await ask({ query })
      for (const warning of answer.warnings ?? []) {
        if (!warned.has(warning)) warnings.append(notice(warning))
        warned.add(warning)
      }
      return answer.rows
    },
  }

  async function content(): Promise<Node> {
    const totals = await readTotals(anywhere)
    const sources = [...totals.keys()].sort()
    const source = sources.find((iri) => iri === wanted) ?? sources[0]
    const subject: Subject =
      sources.length > 1
        ? { ...anywhere, within: (graph, pattern) => `GRAPH <${source}:${graph}> { ${pattern} }` }
        : anywhere
    const stake = source
      ? [card('Positions', false, eventually(positionsList(subject))), holdingsCard(subject)]
      : [card('Positions', false, empty('No stake', NO_STAKE))]
    return h(
      'div',
      { class: 'stack' },
      source && (sources.length > 1 || wanted) && (await sourceLinks(address!, sources, source)),
      source && totalTiles(totals.get(source)!),
      h(
        'div',
        { class: 'columns account' },
        h('div', { class: 'stack' }, ...stake, card('Recent activity', false, eventually(activityList(subject)))),
        h(
          'div',
          { class: 'stack' },
          card('Follows', false, eventually(followsList(subject, 'follows'))),
          card('Followers', false, eventually(followsList(subject, 'followers'))),
          card('About', false, eventually(recordFacts(subject))),
        ),
      ),
    )
  }

  const name = h(
    'div',
    {},
    h('div', { class: 'row' }, h('span', { class: 'chip' }, 'Account')),
    withName(h('h1', {}, address), address),
  )
  return h(
    'div',
    { class: 'page' },
    h('div', { class: 'heading' }, name, shareButton()),
    warnings,
    eventually(content()),
  )
}

const NO_STAKE = 'It has no position or profit in this store, or had none yet at the moment that the lens is set to.'

async function sourceLinks(account: string, sources: string[], chosen: string): Promise<HTMLElement> {
  const known = (await fetchStatus()).sources
  const link = (source: string): HTMLElement => {
    const name = known.find(({ chainId, contract }) => source.endsWith(`:${chainId}:${contract}`))?.name ?? source
    const attributes = { class: 'button', href: href({ account, source }), 'aria-current': source === chosen && 'page' }
    return h('a', attributes, shortenHex(name))
  }
  return h('nav', { class: 'segments', 'aria-label': 'Sources' }, ...sources.map(link))
}
