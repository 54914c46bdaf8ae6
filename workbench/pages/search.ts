import { ask } from '../data/endpoint.js'
import { formatCount } from '../data/figures.js'
import type { Route } from '../data/route.js'
import { tableView } from '../results/table.js'
import { h, setTitle } from '../ui/dom.js'
import { empty } from '../ui/states.js'

const MAX_FOUND = 200

export async function searchPage({ search = '' }: Route): Promise<Node> {
  setTitle(search)
  const answer = await ask({ name: 'search', $text: search, limit: String(MAX_FOUND) })
  const count = answer.rows.length
  const summary = `${count === MAX_FOUND ? 'The first ' : ''}${formatCount(count, 'atom')}, with the most staked first.`
  const found = count > 0 ? await tableView(answer) : empty('No atom has that in its name', 'Try a shorter part of it.')
  return h(
    'div',
    { class: 'page' },
    h(
      'div',
      {},
      h('h1', {}, 'Atoms named “', h('bdi', {}, search), '”'),
      count > 0 && h('p', { class: 'muted' }, summary),
    ),
    h('section', { class: 'card', 'aria-label': 'Results' }, found),
  )
}
