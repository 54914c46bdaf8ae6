import { fetchStatus } from '../data/endpoint.js'
import { formatCount } from '../data/figures.js'
import { currentRoute, href } from '../data/route.js'
import { addressIn, HASH, TERM_IRI } from '../data/values.js'
import { h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'
import { lensMenu } from './lens.js'
import { themeButton } from './theme.js'

const POLL_MS = 15_000

export function header(): HTMLElement {
  const home = h('a', { class: 'brand' }, h('img', { src: 'icon.svg', alt: '' }), 'Stakegraph')
  const status = statusLink()
  const lens = h('div')
  const update = (): void => {
    home.href = href({})
    status.href = href({ status: '' })
    lens.replaceChildren(lensMenu())
  }
  update()
  addEventListener('hashchange', update)
  return h('header', {}, home, searchForm(), h('div', { class: 'row' }, status, lens, themeButton()))
}

function searchForm(): HTMLElement {
  const input = h('input', {
    type: 'search',
    placeholder: 'Search by name, term id or address',
    'aria-label': 'Search',
    value: currentRoute().search,
  })
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || (event.target as Element).closest('input, textarea, select, [contenteditable]')) return
    event.preventDefault()
    input.select()
  })
  const onsubmit = (event: Event): void => {
    event.preventDefault()
    const text = input.value.trim()
    const account = addressIn(text)
    if (account) location.hash = href({ account })
    else if (text) location.hash = href(HASH.test(text) || TERM_IRI.test(text) ? { term: text } : { search: text })
  }
  return h('form', { class: 'search', role: 'search', onsubmit }, icon('search'), input, h('kbd', {}, '/'))
}

function statusLink(): HTMLAnchorElement {
  const link = h('a', { class: 'button sync', title: 'Sync status' }, 'Status')
  const show = (state: string, text: string): void => link.replaceChildren(h('span', { class: `dot ${state}` }), text)
  const poll = async (): Promise<void> => {
    try {
      if (document.hidden) return
      const { sources, spaces } = await fetchStatus()
      const count = sources.length + spaces.length
      const block = count === 1 ? sources[0]?.block : undefined
      if (block !== undefined) show('ok', `Block ${block.toLocaleString('en-US')}`)
      else show(count > 0 ? 'ok' : '', formatCount(count, 'source'))
    } catch {
      show('down', 'No answer')
    } finally {
      setTimeout(poll, POLL_MS)
    }
  }
  void poll()
  return link
}
