import type { Command } from 'commander'
import type { Status } from '../../index.js'
import { examples } from '../options.js'
import { printJson, printLines } from '../output.js'
import { bytes, count, counted, duration } from '../quantities.js'
import { withGraph } from '../with-graph.js'

export function addStatus(program: Command): void {
  program
    .command('status')
    .summary('show what the store holds')
    .description(
      "Show the sources with their cursors, lag and counts, GRC-20 spaces, imports, every dataset's name, unresolved atoms and diagnostics.",
    )
    .option('--json', 'write JSON')
    .addHelpText(
      'after',
      examples({
        'stakegraph status': 'For a person',
        "stakegraph status --json | jq '.sources[].block'": 'For a script',
      }),
    )
    .action(status)
}

async function status({ json }: { json?: true }, command: Command): Promise<void> {
  const held = await withGraph(command, { create: false }, (graph) => graph.status())
  await (json ? printJson(held) : printLines(statusLines(held)))
}

export function statusLines({
  store,
  bytes: size,
  datasets,
  warnings,
  sources,
  spaces,
  imports,
  rankings,
  unresolved,
  diagnostics,
}: Status): string[] {
  const sections = [
    [`Store ${store} (${bytes(size)})`],
    ...sources.map(sourceLines),
    ...spaces.map(spaceLines),
    ...rankings.map(rankingLines),
  ]
  if (sources.length + spaces.length + imports.length + rankings.length === 0)
    sections.push(['It is empty. Fill it with "stakegraph sync NETWORK".'])
  if (imports.length > 0) {
    sections.push(['Imports', ...imports.map(({ graph, quads }) => `  ${graph}: ${counted(quads, 'quad')}`)])
  }
  if (datasets.length > 0) {
    const facts = datasets.map(({ name, kind }) => [kind, name] as const)
    sections.push(section('Datasets, by the names that "stakegraph remove" takes', facts))
  }
  if (warnings.length > 0) sections.push(['Warnings', ...warnings.map((warning) => `  ${warning}`)])
  if (unresolved.count > 0) {
    sections.push([
      `Unresolved IPFS documents: ${count(unresolved.count)} (a later sync tries them again)`,
      ...unresolved.examples.map(({ uri, attempts, error }) =>
        attempts === 0 ? `  ${uri}: not tried yet` : `  ${uri}: ${error} (${counted(attempts, 'attempt')})`,
      ),
    ])
  }
  if (diagnostics.count > 0) {
    const codes = Object.entries(diagnostics.byCode).map(([code, n]) => `${count(n)} ${code}`)
    sections.push([
      `Diagnostics: ${count(diagnostics.count)} (${codes.join(', ')})`,
      ...diagnostics.examples.flatMap(({ subject, code, message }) => [`  ${subject}`, `    ${code}: ${message}`]),
    ])
  }
  return sections.flatMap((lines, i) => (i === 0 ? lines : ['', ...lines]))
}

function sourceLines(source: Status['sources'][number]): string[] {
  const time = source.time ? ` (${source.time})` : ''
  const facts = [
    ['protocol', [source.protocol, source.generation].filter(Boolean).join(' ')],
    ['contract', `${source.contract} on chain ${source.chainId}`],
    ['IRI', source.iri],
    ['synced to', typeof source.block === 'number' ? `block ${count(source.block)}${time}` : 'no block yet'],
    ...lagFacts(source),
    ...Object.entries(source.counts).map(
      ([name, n]) => [name.replace(/[A-Z]/g, ' $&').toLowerCase(), count(n)] as const,
    ),
    ...(source.fees ? [['fees', source.fees] as const] : []),
    ...source.notes.map((note) => ['note', note] as const),
  ] as const
  return section(`Source ${source.name}`, facts)
}

function lagFacts({ head, behind, checkedAt, failingSince }: Status['sources'][number]): [string, string][] {
  const when = (time: string): string => `${time}, ${duration(Math.max(0, Date.now() - Date.parse(time)) / 1000)} ago`
  const facts: [string, string][] = []
  if (checkedAt)
    facts.push(['behind', `${counted(behind!, 'block')} (the head was ${count(head!)} at ${when(checkedAt)})`])
  if (failingSince) facts.push(['failing', `since ${when(failingSince)}`])
  return facts
}

function spaceLines({ id, graph, from, counts }: Status['spaces'][number]): string[] {
  const { edits, ...held } = counts
  return section(`GRC-20 space ${id}`, [
    ['graph', graph],
    ['from', from === 'api' ? 'an API' : counted(edits, 'edit')],
    ...Object.entries(held).map(([name, n]) => [name, count(n)] as const),
  ])
}

function rankingLines({ name, graph, seeds, damping, nodes, reached, blocks }: Status['rankings'][number]): string[] {
  return section(`Ranking ${name}`, [
    ['graph', graph],
    ['from', `${counted(seeds, 'seed')}, with damping ${damping}`],
    ['scores', `${count(nodes)}, ${count(reached)} above zero`],
    ...blocks.map(({ source, block }) => ['computed at', `block ${count(block)} of ${source}`] as const),
  ])
}

function section(title: string, facts: readonly (readonly [name: string, value: string])[]): string[] {
  const width = Math.max(...facts.map(([name]) => name.length))
  return [title, ...facts.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`)]
}
