import { difference } from '../answers.js'
import type { Cold } from '../measures/cold.js'
import type { Timed } from '../measures/warm.js'
import type { Results } from '../results.js'
import { duration, size, table, timeOf } from './figures.js'
import { followingTables, LIVE_TARGETS, rpcTable } from './live.js'
import { REHEARSAL_TARGETS, rehearsalTables } from './rehearsal.js'
import { SERVE_TARGETS, servingTable } from './serve.js'
import { TARGETS } from './targets.js'

/** The results as Markdown. */
export function report(results: Results): string {
  const sections = {
    Targets: targets(results),
    Data: data(results),
    'Queries at the small size': smallQueries(results),
    'Shipped queries at the large size, in a new process': largeQueries(results),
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
    `\`${results.command}\` took ${duration(results.ms)} on ${results.hardware}.`,
    ...Object.entries(sections).flatMap(([title, text]) => (text ? [`## ${title}`, text] : [])),
  ].join('\n\n')
}

function targets(results: Results): string {
  const rows = [...TARGETS, ...LIVE_TARGETS, ...SERVE_TARGETS, ...REHEARSAL_TARGETS].flatMap(
    ({ measure, target, judge }) => {
      const verdict = judge(results)
      return verdict ? [[measure, verdict.figure, target, verdict.met ? 'met' : '**missed**']] : []
    },
  )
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

function largeQueries({ full }: Results): string {
  const rows = Object.entries(full).map(([name, outcome]) => {
    return [name, rowCount(outcome), timeOf(outcome), outcome.error === undefined ? size(outcome.peak) : '']
  })
  return table(['Query', 'Rows', 'Time', 'Peak memory'], rows)
}

function engines(results: Results): string {
  const rows = Object.entries(results.engines).map(([name, { loadMs, peak }]) => {
    return [name, ...[0, 1].map((i) => (loadMs[i] === undefined ? '' : duration(loadMs[i]))), size(peak)]
  })
  return table(['Engine', 'Start and load', 'With history', 'Peak memory'], rows)
}

function answers({ queries, small, engines }: Results): string {
  const found: string[] = []
  let compared = 0
  for (const { name } of queries) {
    const warm = engines.stakegraph?.queries[name]
    const ours = answerOf(warm ?? small.cold[name])
    const others = {
      'a new process': warm && small.cold[name],
      Oxigraph: engines.oxigraph?.queries[name],
      Comunica: engines.comunica?.queries[name],
    }
    for (const [other, outcome] of Object.entries(others)) {
      const theirs = answerOf(outcome)
      if (!ours || !theirs) continue
      compared++
      const different = difference(ours, theirs)
      if (different) found.push(`- ${name}, ${other}: ${different}`)
    }
  }
  if (compared === 0) return ''
  return [`${compared - found.length} of ${compared} answers agree with ours.`, ...found].join('\n')
}

function failures({ failures, small, large, full, engines }: Results): string {
  const places: [string, Record<string, Cold | Timed>][] = [
    ['small', small.cold],
    ['large', { ...large.cold, ...full }],
    ...Object.entries(engines).map(([name, { queries }]): [string, typeof queries] => [name, queries]),
  ]
  const ofQueries = places.flatMap(([place, outcomes]) =>
    Object.entries(outcomes).flatMap(([name, { error }]) => (error === undefined ? [] : `${name}, ${place}: ${error}`)),
  )
  return [...failures, ...ofQueries].map((text) => `- ${text.replace(/\s+/g, ' ')}`).join('\n')
}

function answerOf(outcome: Cold | Timed | undefined): Timed['answer'] {
  return outcome?.error === undefined ? outcome?.answer : undefined
}

function rowCount(outcome: Cold | Timed): string {
  return String(answerOf(outcome)?.length ?? '')
}
