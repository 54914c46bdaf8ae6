import { fetchStatus } from '../data/endpoint.js'
import { currentRoute, currentView, fragment, hidesEdges, VIEW_KEYS } from '../data/route.js'
import { h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'
import { menu } from '../ui/menu.js'

/** The controls of what every page sees: a moment in the past, and the claims that count as edges. */
export function lensMenu(): HTMLElement {
  const view = currentView()
  const text = (name: string, label: string, placeholder: string, list?: string): HTMLElement =>
    h(
      'label',
      { class: 'field' },
      label,
      h('input', { name, placeholder, list, value: view[name], spellcheck: 'false' }),
    )
  const flag = (name: string, label: string): HTMLElement =>
    h('label', { class: 'inline' }, h('input', { name, type: 'checkbox', value: 'true', checked: name in view }), label)

  const apply = (given: FormData): void => {
    const route = currentRoute()
    for (const key of VIEW_KEYS) {
      const value = String(given.get(key) ?? '').trim()
      if (value) route[key] = key === 'trust' ? value.replace(/[\s,;]+/g, ',') : value
      else delete route[key]
    }
    details.open = false
    location.hash = fragment(route)
  }
  const onsubmit = (event: Event): void => {
    event.preventDefault()
    apply(new FormData(event.target as HTMLFormElement))
  }
  const rankings = h('datalist', { id: 'rankings' })
  const summary = [view['as-of'] && `As of ${view['as-of']}`, hidesEdges() && 'Lens on', view.vocabulary && 'Ontology']
  const details = menu(
    [icon('lens'), summary.filter(Boolean).join(' · ') || 'Lens'],
    h(
      'form',
      { class: 'stack lens', onsubmit },
      text('as-of', 'As of', 'A block, or a date such as 2025-01-31'),
      h('h3', {}, 'Direct edges'),
      h(
        'p',
        { class: 'muted' },
        'Paths and edge patterns see only the claims that pass. Rankings of claims do not change.',
      ),
      flag('supported', 'More support than opposition'),
      text('min-support', 'Least support', 'Tokens'),
      text('trust', 'Held by one of', "0x…, 0x…, or a ranking's name", 'rankings'),
      rankings,
      h('h3', {}, 'Vocabulary'),
      flag('vocabulary', "Include the ontology and schema.org's classes"),
      h(
        'div',
        { class: 'row' },
        h('button', { class: 'primary' }, 'Apply'),
        h('button', { type: 'button', onclick: () => apply(new FormData()) }, 'Clear'),
      ),
    ),
  )
  details.addEventListener('toggle', () => offerRankings(rankings), { once: true })
  details.classList.toggle('active', Object.keys(view).length > 0)
  return details
}

async function offerRankings(list: HTMLDataListElement): Promise<void> {
  // The header says when the server does not answer, and a name can still be typed.
  const status = await fetchStatus().catch(() => undefined)
  for (const { name, kind } of status?.datasets ?? []) if (kind === 'ranking') list.append(h('option', { value: name }))
}
