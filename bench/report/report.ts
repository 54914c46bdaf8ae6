import { difference, withColumnsOf } from '../answers.js'
import type { Cold } from '../measures/cold.js'
import type { Timed } from '../measures/warm.js'
import type { Results } from '../results.js'
import { ANALYTICS_TARGETS } from './analytics.js'
import { EVERYDAY_TARGETS, everydayTable } from './everyday.js'
import { duration, size, table, timeOf } from './figures.js'
import { FIND_TARGETS, findTable } from './find.js'
import { followingTables, LIVE_TARGETS, rpcTable } from './live.js'
import { type Column, column, downloadsTable, QUESTION_TARGETS, questionsTable } from './questions.js'
import { REHEARSAL_TARGETS, rehearsalTables } from './rehearsal.js'
import { RELEASE_TARGETS } from './release.js'
import { SERVE_TARGETS, servingTable } from './serve.js'
import { TARGETS } from './targets.js'

type Outcomes = Record<string, Cold | Timed>

/** The results as Markdown. */
export function report(results: Results): string {
  const sections = {
    Targets: targets(results),
    Data: data(results),
    'Queries at the small size': smallQueries(results),
    'Shipped queries at the large size, in a new process': largeQueries(results),
    'Everyday queries at the large size, in a new process': everydayTable(results),
    'Text search at the large size': findTable(results),
    "Analysts' questions": questionsTable(results),
    'Every position as a table': downloadsTable(results),
    'Long-lived processes': engines(results),
    'Following, at the large size': followingTables(results),
    'Sync over RPC': rpcTable(results),
    'The endpoint, at the small size': servingTable(results),
    'GRC-20, at the large size': table(
      ['Step', 'Time', 'Peak memory', 'Outcome'],
      (results.grc20 ?? []).map(({ step, ms, peak, outcome }) => [step, duration(ms), size(peak), outcome]),
    ),
    'Mainnet rehearsal': rehearsalTables(results),
    Answers: answers(results),
    Failures: failures(results),
  }
  return [
    ...results.runs.map(({ command, ms }) => `\`${command}\` took ${duration(ms)} on ${results.hardware}.`),
    ...Object.entries(sections).flatMap(([title, text]) => (text ? [`## ${title}`, text] : [])),
  ].join('\n\n')
}

function targets(results: Results): string {
  const all = [
    TARGETS,
    EVERYDAY_TARGETS,
    FIND_TARGETS,
    QUESTION_TARGETS,
    RELEASE_TARGETS,
    ANALYTICS_TARGETS,
    LIVE_TARGETS,
    SERVE_TARGETS,
    REHEARSAL_TARGETS,
  ].flat()
  const rows = all.flatMap(({ measure, target, judge }) => {
    const verdict = judge(results)
    if (!verdict) return []
    return [[measure, verdict.figure, ...(target ? [target, verdict.met ? 'met' : '**missed**'] : ['', ''])]]
  })
  return table(['Measure', 'Figure', 'Target', 'Result'], rows)
}

function data({ small, large }: Results): string {
  const count = (value: number): string => value.toLocaleString('en-US')
  const rows = Object.entries({ small, large }).flatMap(([name, { dataset, sync, export: exported }]) => {
    if (!dataset) return []
    const { scale, logs, bytes, counts } = dataset
    return [
      [
        `${name} (${scale})`,
        `${count(logs)}, ${size(bytes)}`,
        [counts.atoms, counts.triples, counts.positions].map(count).join(' / '),
        sync ? `${duration(sync.ms)}, ${size(sync.peak)}${sync.reused ? ' (an earlier run)' : ''}` : '',
        sync ? size(sync.storeBytes) : '',
        exported ? `${count(exported.quads)}, ${size(exported.bytes)}` : '',
        exported ? `${duration(exported.ms)}, ${size(exported.peak)}` : '',
      ],
    ]
  })
  return table(['Size', 'Logs', 'Atoms / triples / positions', 'Sync', 'Store on disk', 'Quads', 'Export'], rows)
}

function smallQueries({ queries, small, large, engines: { stakegraph, oxigraph, comunica } }: Results): string {
  const rows = queries.flatMap(({ name, sort }) => {
    const ours = stakegraph?.queries[name] ?? small.cold[name]
    if (!ours) return []
    const warm = [stakegraph, oxigraph, comunica].map((engine) => timeOf(engine?.queries[name]))
    const cold = [timeOf(small.cold[name]), timeOf(large.cold[name]), timeOf(oxigraph?.queries[name], true)]
    return [[name, sort, rowCount(ours), ...warm, ...cold]]
  })
  const warm = ['Warm', 'Oxigraph, warm', 'Comunica, warm']
  return table(['Query', 'Sort', 'Rows', ...warm, 'New process', 'The same, large', 'Oxigraph, with its load'], rows)
}

function largeQueries({ full, release }: Results): string {
  const rows = Object.entries(full).map(([name, outcome]) => {
    const peak = outcome.error === undefined ? size(outcome.peak) : ''
    return [name, rowCount(outcome), timeOf(outcome), peak, timeOf(release.full[name])]
  })
  return table(['Query', 'Rows', 'Time', 'Peak memory', 'The earlier release'], rows)
}

function engines(results: Results): string {
  const rows = Object.entries(results.engines).map(([name, { loadMs, peak }]) => {
    return [name, ...[0, 1].map((i) => (loadMs[i] === undefined ? '' : duration(loadMs[i]))), size(peak)]
  })
  return table(['Engine', 'Start and load', 'With history', 'Peak memory'], rows)
}

function answers(results: Results): string {
  const { small, engines, full, release } = results
  const warm = engines.stakegraph?.queries ?? {}
  const asked = (side: Column): Outcomes => column(results, side)
  const comparisons: [other: string, ours: Outcomes, theirs: Outcomes | undefined][] = [
    ['a new process', warm, small.cold],
    ['Oxigraph', { ...small.cold, ...warm }, engines.oxigraph?.queries],
    ['Comunica', { ...small.cold, ...warm }, engines.comunica?.queries],
    ['the earlier release', full, release.full],
    ['SQL by hand', asked('large'), asked('sqlite')],
    ['DuckDB', asked('large'), asked('duckdb')],
    ['a new process', asked('warm'), asked('small')],
    ['Virtuoso', asked('warm'), asked('virtuoso')],
  ]
  const found: string[] = []
  let compared = 0
  for (const [other, outcomes, others] of comparisons) {
    for (const [name, outcome] of Object.entries(outcomes)) {
      const [ours, theirs] = [answerOf(outcome), answerOf(others?.[name])]
      if (!ours || !theirs) continue
      compared++
      const different = difference(others === release.full ? withColumnsOf(theirs, ours) : ours, theirs)
      if (different) found.push(`- ${name}, ${other}: ${different}`)
    }
  }
  if (compared === 0) return ''
  return [`${compared - found.length} of ${compared} answers agree with ours.`, ...found].join('\n')
}

function failures(results: Results): string {
  const { failures, small, large, full, engines, release } = results
  const sides = ['large', 'sqlite', 'duckdb', 'small', 'warm', 'virtuoso'] as const
  const places: [string, Outcomes][] = [
    ['small', small.cold],
    ['large', { ...large.cold, ...full }],
    ['everyday', Object.fromEntries(Object.entries(results.everyday ?? {}).map(([name, [query]]) => [name, query]))],
    ['the earlier release', release.full],
    ...Object.entries(engines).map(([name, { queries }]): [string, Outcomes] => [name, queries]),
    ...sides.map((side): [string, Outcomes] => [side, column(results, side)]),
  ]
  const ofQueries = places.flatMap(([place, outcomes]) =>
    Object.entries(outcomes).flatMap(([name, { error }]) => (error === undefined ? [] : `${name}, ${place}: ${error}`)),
  )
  const ofSteps = Object.entries(failures).map(([step, error]) => `${step}: ${error}`)
  return [...ofSteps, ...ofQueries].map((text) => `- ${text.replace(/\s+/g, ' ')}`).join('\n')
}

function answerOf(outcome: Cold | Timed | undefined): Timed['answer'] {
  return outcome?.error === undefined ? outcome?.answer : undefined
}

function rowCount(outcome: Cold | Timed): string {
  return String(answerOf(outcome)?.length ?? '')
}
