import type { SourceStatus } from '../../src/datasets/sources.js'
import type { Status } from '../../src/library/status.js'
import { fetchStatus } from '../data/endpoint.js'
import { formatBytes, formatCount, formatTime, inWords } from '../data/figures.js'
import { href } from '../data/route.js'
import { card, facts, tiles } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { h, setTitle } from '../ui/dom.js'
import { empty, notice } from '../ui/states.js'

const grouped = (count: number): string => count.toLocaleString('en-US')

export async function statusPage(): Promise<Node> {
  setTitle('Sync status')
  const { bytes, datasets, rankings, warnings, sources, spaces, imports, unresolved, diagnostics } = await fetchStatus()
  const problems = facts([
    ['IPFS documents not fetched', unresolved.count > 0 && grouped(unresolved.count)],
    ...Object.entries(diagnostics.byCode).map(([code, count]): [string, string] => [code, grouped(count)]),
    ...diagnostics.examples.map(({ subject, message }): [Node, string] => [
      cell({ type: 'uri', value: subject }),
      message,
    ]),
  ])
  return h(
    'div',
    { class: 'page' },
    h('div', {}, h('h1', {}, 'Sync status'), h('p', { class: 'muted' }, `The store takes ${formatBytes(bytes)}.`)),
    h('div', { class: 'warnings' }, ...warnings.map((warning) => notice(warning))),
    overview({ sources, spaces }),
    datasets.length > 0 &&
      card('Datasets', false, facts(datasets.map(({ name, kind }) => [h('code', { class: 'value' }, name), kind]))),
    ...sources.map(sourceCard),
    ...spaces.map(spaceCard),
    ...rankings.map(rankingCard),
    imports.length > 0 &&
      card('Imports', false, facts(imports.map(({ graph, quads }) => [graph, formatCount(quads, 'quad')]))),
    card('Problems', false, problems.hasChildNodes() ? problems : empty('None', 'Every record was read.')),
  )
}

/** Each count, summed over the sources and spaces. */
export function overview({ sources, spaces }: Pick<Status, 'sources' | 'spaces'>): HTMLElement {
  if (sources.length + spaces.length === 0) return nothingSynced()
  const totals = new Map<string, number>()
  for (const [name, count] of [...sources, ...spaces].flatMap(({ counts }) => Object.entries(counts))) {
    if (count > 0) totals.set(name, (totals.get(name) ?? 0) + count)
  }
  return tiles([...totals].map(([name, count]) => [inWords(name), grouped(count)]))
}

function nothingSynced(): HTMLElement {
  const advice = ['Run ', h('code', {}, 'stakegraph sync sample'), ' for a small graph to explore.']
  return h('div', { class: 'card' }, empty('Nothing is synced yet', ...advice))
}

function sourceCard(source: SourceStatus): HTMLElement {
  const { name, protocol, generation, chainId, contract, block, time, notes, behind, checkedAt, failingSince } = source
  return card(
    name,
    h('span', { class: 'chip' }, [protocol, generation].filter(Boolean).join(' ')),
    ...notes.map((note) => notice(note)),
    facts([
      ['Synced to block', block !== undefined && grouped(block)],
      ['Behind the head', behind !== undefined && formatCount(behind, 'block')],
      ['Head last seen', checkedAt && formatTime(checkedAt)],
      ['Failing since', failingSince && formatTime(failingSince)],
      ['Newest event', time && formatTime(time)],
      ['Chain', String(chainId)],
      ['Contract', h('code', {}, cell({ type: 'literal', value: contract }))],
    ]),
  )
}

function spaceCard({ id, graph, from, counts }: Status['spaces'][number]): HTMLElement {
  return card(
    `Space ${id}`,
    h('span', { class: 'chip' }, 'GRC-20'),
    facts([
      ['From', from === 'api' ? 'An API' : formatCount(counts.edits, 'edit')],
      ['Graph', h('code', {}, graph)],
    ]),
  )
}

function rankingCard({ name, graph, seeds, nodes, reached, blocks }: Status['rankings'][number]): HTMLElement {
  const query = `SELECT ?account ?score
WHERE {
  ?entry sg:ranking <${graph}> ; sg:ranked ?account ; sg:score ?score .
}
ORDER BY DESC(?score) ?account
LIMIT 100`
  return card(
    `Ranking ${name}`,
    h('a', { href: href({ query }) }, 'Highest scores'),
    facts([
      ['Seeds', grouped(seeds)],
      ['Accounts reached', `${grouped(reached)} of ${grouped(nodes)}`],
      ...blocks.map(({ source, block }): [string, string] => ['Computed at', `Block ${grouped(block)} of ${source}`]),
    ]),
  )
}
