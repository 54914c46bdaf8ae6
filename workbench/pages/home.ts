import { fetchQueries, fetchStatus } from '../data/endpoint.js'
import { h, setTitle } from '../ui/dom.js'
import { eventually } from '../ui/states.js'
import { galleryCards, newQueryLink } from './gallery.js'
import { overview } from './status.js'

export async function homePage(): Promise<Node> {
  setTitle()
  // The counts of a large store take a while, and the gallery should not wait for them.
  const counts = fetchStatus().then(overview)
  const heading = h(
    'div',
    {},
    h('h1', {}, 'Who says what, and with how much at stake'),
    h('p', { class: 'muted' }, 'Start from a question below, search for a term, or write your own SPARQL.'),
  )
  return h(
    'div',
    { class: 'page roomy' },
    h('div', { class: 'heading' }, heading, newQueryLink('button primary')),
    h('div', { class: 'overview' }, eventually(counts)),
    ...galleryCards(await fetchQueries()),
    h('footer', {}, h('a', { class: 'muted', href: 'licences.txt' }, 'Licences')),
  )
}
