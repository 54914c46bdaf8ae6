import { ask } from '../data/endpoint.js'
import { formatCount } from '../data/figures.js'
import type { Route } from '../data/route.js'
import { tableView } from '../results/table.js'
import { h, setTitle } from '../ui/dom.js'
import { empty } from '../ui/states.js'

const MAX_FOUND = 200

export async function searchPage({ search = '' }: Route): Promise<Node> {
  setTitle(search)
  const answer = await ask({ name: 'find', $text: search, limit: String(MAX_FOUND) })
  const count = answer.rows.length
  const summary = `${count === MAX_FOUND ? 'The first ' : ''}${formatCount(count, 'result')}. The best fit comes first, and then the most staked.`
  // The id links to a term's page. What has none is known only by its IRI.
  const columns = answer.columns.filter((name) => name !== 'term' || answer.rows.some(({ id }) => !id))
  const found =
    count > 0
      ? await tableView({ ...answer, columns })
      : empty('Nothing has all of those words', 'Try fewer words, or only their starts.')
  return h(
    'div',
    { class: 'page' },
    h(
      'div',
      {},
      h('h1', {}, 'Results for “', h('bdi', {}, search), '”'),
      count > 0 && h('p', { class: 'muted' }, summary),
    ),
    h('section', { class: 'card', 'aria-label': 'Results' }, found),
  )
}
