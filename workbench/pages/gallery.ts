import type { ShippedQuery } from '../../src/queries/shipped.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'
import { href } from '../data/route.js'
import { h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'

/** The gallery's order. A shipped query that is not named here goes under "More". */
const SHELVES: Record<string, string[]> = {
  Claims: ['top-claims', 'trusted-claims', 'contested-claims', 'claims-about', 'largest-lists', 'list-members'],
  Markets: ['daily-activity', 'price-history', 'largest-stakers', 'leaderboard', 'portfolio', 'profit-and-loss'],
  People: ['follows', 'following', 'follow-reach', 'stake-alike', 'attestations-about', 'attested-claims'],
  Atoms: ['search', 'duplicate-atoms', 'same-things', 'same-as', 'drafts-on-chain', 'entities-on-chain'],
}

function shelve(queries: readonly ShippedQuery[]): [string, ShippedQuery[]][] {
  const shelved = Object.values(SHELVES).flat()
  const more = queries.map(({ name }) => name).filter((name) => !shelved.includes(name))
  return Object.entries({ ...SHELVES, More: more })
    .map(([shelf, names]): [string, ShippedQuery[]] => [
      shelf,
      names.flatMap((n) => queries.filter((q) => q.name === n)),
    ])
    .filter(([, found]) => found.length > 0)
}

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
  return shelve(queries).map(([shelf, found]) =>
    h('section', { class: 'stack' }, h('h3', {}, shelf), h('div', { class: 'gallery' }, ...found.map(entry))),
  )
}

export function galleryList(queries: readonly ShippedQuery[], current: string | undefined): HTMLElement {
  const entry = ({ name, title }: ShippedQuery): HTMLElement =>
    h('a', { class: 'item', href: href({ name }), title, 'aria-current': name === current && 'page' }, title)
  const entries = shelve(queries).flatMap(([shelf, found]) => [h('h3', {}, shelf), ...found.map(entry)])
  return h('nav', { 'aria-label': 'Gallery' }, newQueryLink('button'), ...entries)
}

/** A shipped query without what the page already says or the endpoint already knows: its title and usual prefixes. */
export function editableText({ text }: ShippedQuery): string {
  const declared = new Set(Object.entries(PREFIXES).map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>`))
  return text
    .replaceAll('\r\n', '\n')
    .replace(/^# (title|description):.*\n(#\s{2,}.*\n)*/gm, '')
    .replace(/^PREFIX .*\n/gm, (line) => (declared.has(line.trim()) ? '' : line))
    .replace(/\n{3,}/g, '\n\n')
    .trim()
}
