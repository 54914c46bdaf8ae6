import type { Cold } from '../measures/cold.js'
import { TABLE_FORMATS } from '../measures/table.js'
import type { Timed } from '../measures/warm.js'
import type { Asked, Results } from '../results.js'
import { compare, detail, meanSpeedUp, type Pair, slowest } from './compare.js'
import { duration, figure, size, table, timeOf } from './figures.js'
import { growth, type Target, type Verdict } from './targets.js'

export type Column = Exclude<keyof Asked, 'isAggregate'>

export const QUESTION_TARGETS: readonly Target[] = [
  {
    measure: 'Each aggregate, large, new process, against SQL written by hand plus our start-up',
    target: 'geometric mean at most 1.5 times as long, none over 3',
    judge: (results) =>
      aggregates(results, 'large', 'sqlite', (pairs) => {
        const withStartUp = pairs.map((pair) => ({ ...pair, other: pair.other + results.large.startUpMs! }))
        return timesAsLong(withStartUp, { mean: 1.5, worst: 3 })
      }),
  },
  {
    measure: 'Its peak memory',
    target: 'under 1 GB',
    judge(results) {
      const ours = column(results, 'large')
      return compare(Object.keys(ours), ours, ours, 'peak', (pairs) => {
        const { name, ours } = pairs.reduce((a, b) => (b.ours > a.ours ? b : a))
        return { figure: `at most ${size(ours)} (${name})`, met: ours < 1e9 }
      })
    },
  },
  {
    measure: 'Each aggregate, small, warm, against Virtuoso',
    target: 'geometric mean no slower',
    judge: (results) => aggregates(results, 'warm', 'virtuoso', (pairs) => timesAsLong(pairs, { mean: 1 })),
  },
  {
    measure: 'Each aggregate, large, new process, against a warm DuckDB',
    judge: (results) => aggregates(results, 'large', 'duckdb', (pairs) => timesAsLong(pairs, {})),
  },
  {
    measure: 'Each aggregate, new process, on ten times the data',
    target: 'at most 12 times as long',
    judge: (results) => aggregates(results, 'large', 'small', (pairs) => timesAsLong(pairs, { worst: 12 })),
  },
  ...TABLE_FORMATS.flatMap((format): Target[] => [
    {
      measure: `Every position as ${format}, large, against the N-Quads export`,
      target: 'at most half its time, under 1 GB, first rows within 2 s',
      judge({ large: { tables, export: exported } }) {
        if (!tables[format] || !exported) return undefined
        const { ms, peak, firstRowsMs } = tables[format]
        return {
          figure: `${duration(ms)} against ${duration(exported.ms)}, ${size(peak)}, first rows after ${duration(firstRowsMs)}`,
          met: ms <= exported.ms / 2 && peak < 1e9 && firstRowsMs <= 2000,
        }
      },
    },
    {
      measure: `Every position as ${format}, on ten times the data`,
      target: 'at most 12 times as long',
      judge: ({ small, large }) => growth(small.tables[format], large.tables[format]),
    },
  ]),
]

export function questionsTable({ questions, small, large }: Results): string {
  const rows = Object.entries(questions).map(([name, asked]) => [
    name + (asked.isAggregate ? '' : ' (no aggregate)'),
    timeOf(asked.large),
    asked.large && asked.large.error === undefined ? size(asked.large.peak) : '',
    ...[asked.sqlite, asked.duckdb, asked.small, asked.warm, asked.virtuoso].map((outcome) => timeOf(outcome)),
  ])
  const startUp = large.startUpMs ?? small.startUpMs
  const atLarge = ['Large, new process', 'Peak memory', 'SQL by hand', 'DuckDB, warm']
  return [
    table(['Question', ...atLarge, 'Small, new process', 'Small, warm', 'Virtuoso, warm'], rows),
    ...(startUp ? [`A query with no rows takes ${duration(startUp)}. The times of SQL by hand are without that.`] : []),
  ].join('\n\n')
}

export function downloadsTable({ small, large }: Results): string {
  const rows = Object.entries({ small, large }).flatMap(([name, { tables }]) =>
    Object.entries(tables).map(([format, { ms, firstRowsMs, peak, bytes }]) => {
      return [name, format, duration(ms), duration(firstRowsMs), size(peak), size(bytes)]
    }),
  )
  return table(['Size', 'Format', 'Time', 'First rows', 'Peak memory', 'File'], rows)
}

/** The outcomes of one side, by question. */
export function column({ questions }: Results, side: Column): Record<string, Cold | Timed> {
  return Object.fromEntries(
    Object.entries(questions).flatMap(([name, asked]) => (asked[side] ? [[name, asked[side]]] : [])),
  )
}

function aggregates(results: Results, ours: Column, other: Column, judge: (pairs: Pair[]) => Verdict) {
  const names = Object.keys(results.questions).filter((name) => results.questions[name]!.isAggregate)
  return compare(names, column(results, ours), column(results, other), 'ms', judge)
}

function timesAsLong(pairs: Pair[], { mean = Infinity, worst = Infinity }): Verdict {
  const [ratio, last] = [1 / meanSpeedUp(pairs), slowest(pairs)]
  const over = pairs.filter(({ ours, other }) => ours > worst * other).map(({ name }) => name)
  const figures = [
    `${figure(ratio)}× as long over ${pairs.length} questions`,
    `worst ${figure(last.ours / last.other)}× ${detail(last)}`,
    ...(over.length > 0 ? [`over ${worst}×: ${over.join(', ')}`] : []),
  ]
  return { figure: figures.join('; '), met: ratio <= mean && over.length === 0 }
}
