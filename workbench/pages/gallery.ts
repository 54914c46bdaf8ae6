import { groupQueries } from '../../src/queries/groups.js'
import type { ShippedQuery } from '../../src/queries/shipped.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'
import { href } from '../data/route.js'
import { h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'

export function newQueryLink(className: string): HTMLElement {
  return h('a', { class: className, href: href({ query: '' }) }, icon('plus'), 'New query')
}

export function galleryCards(queries: readonly ShippedQuery[]): HTMLElement[] {
  const entry = ({ name, title, description, params }: ShippedQuery): HTMLElement =>
    h(
      'a',
      { class: 'card', href: href({ name }) },
      h('strong', {}, title),
      h('p', { class: 'muted' }, description),
      h('div', { class: 'row' }, ...params.map((param) => h('span', { class: 'chip code' }, `$${param.name}`))),
    )
  return groupQueries(queries).map(([group, found]) =>
    h('section', { class: 'stack' }, h('h3', {}, group), h('div', { class: 'gallery' }, ...found.map(entry))),
  )
}

export function galleryList(queries: readonly ShippedQuery[], current: string | undefined): HTMLElement {
  const entry = ({ name, title }: ShippedQuery): HTMLElement =>
    h('a', { class: 'item', href: href({ name }), title, 'aria-current': name === current && 'page' }, title)
  const entries = groupQueries(queries).flatMap(([group, found]) => [h('h3', {}, group), ...found.map(entry)])
  return h('nav', { 'aria-label': 'Gallery' }, newQueryLink('button'), ...entries)
}

/** A shipped query without what the page already says or the endpoint already knows: its title and usual prefixes. */
export function editableText({ text }: ShippedQuery): string {
  const declared = new Set(Object.entries(PREFIXES).map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>`))
  return text
    .replaceAll('\r\n', '\n')
    .replace(/^# (title|group|description):.*\n(#\s{2,}.*\n)*/gm, '')
    .replace(/^PREFIX .*\n/gm, (line) => (declared.has(line.trim()) ? '' : line))
    .replace(/\n{3,}/g, '\n\n')
    .trim()
}
