import type { Scaled } from '../measures/sync.js'
import type { Results } from '../results.js'
import { compare, detail, meanSpeedUp, type Pair, slowest } from './compare.js'
import { duration, figure, size } from './figures.js'

export interface Verdict {
  figure: string
  met?: boolean
}

export interface Target {
  measure: string
  /** Absent where the figure is only reported. */
  target?: string
  /** Nothing when the run did not measure it. */
  judge(results: Results): Verdict | undefined
}

const RANKINGS = ['top-claims', 'contested-claims', 'largest-stakers']

/** Where a target speaks of one query, the worst query decides. */
export const TARGETS: readonly Target[] = [
  {
    measure: 'Sync, large, against `JSON.parse` and viem decoding',
    target: 'no slower',
    judge: ({ large, viem }) => large.sync && viem && noSlower(large.sync.ms, viem),
  },
  {
    measure: 'Sync, large, peak memory',
    target: 'under 1.5 GB',
    judge: ({ large }) => (large.sync && !large.sync.reused ? under(large.sync.peak, 1.5e9) : undefined),
  },
  {
    measure: 'New process, one term or account, small, against plain Oxigraph',
    judge: (results) => coldSpeedUp(results, 'point'),
  },
  {
    measure: 'The same, large against small',
    target: 'at most 1.5 times as long',
    judge: ({ small, large }) =>
      compare(Object.keys(large.cold), large.cold, small.cold, 'ms', (pairs) => {
        const [worst, mean] = [slowest(pairs), 1 / meanSpeedUp(pairs)]
        const ratio = worst.ours / worst.other
        return { figure: `worst ${figure(ratio)}× ${detail(worst)}; mean ${figure(mean)}×`, met: ratio <= 1.5 }
      }),
  },
  {
    measure: 'New process, whole-graph aggregate, small, against plain Oxigraph',
    target: '5 times faster',
    judge: (results) => coldSpeedUp(results, 'aggregate', 5),
  },
  {
    measure: 'Warm queries, small, geometric mean against plain Oxigraph',
    target: '3 times faster',
    judge: (results) => warm(results, 'oxigraph', (pairs) => faster(pairs, 3)),
  },
  {
    measure: 'Warm queries, small, geometric mean against Comunica',
    target: '25 times faster',
    judge: (results) => warm(results, 'comunica', (pairs) => faster(pairs, 25)),
  },
  {
    measure: 'Warm queries that take over 5 ms, against plain Oxigraph',
    target: 'at most 1.2 times as long',
    judge: (results) =>
      warm(results, 'oxigraph', (pairs) => {
        const slow = pairs.filter(({ ours }) => ours > 5)
        if (slow.length === 0) return { figure: 'none takes over 5 ms', met: true }
        const worst = slowest(slow)
        const over = slow.filter(({ ours, other }) => ours > 1.2 * other).length
        const ratio = figure(worst.ours / worst.other)
        return { figure: `worst ${ratio}× ${detail(worst)}; ${over} of ${slow.length} over`, met: over === 0 }
      }),
  },
  {
    measure: 'Every shipped query, large',
    target: 'answers, under 4.5 GB',
    judge: ({ full }) =>
      compare(Object.keys(full), full, full, 'peak', (pairs) => {
        const { name, ours } = pairs.reduce((a, b) => (b.ours > a.ours ? b : a))
        return { figure: `${pairs.length} answer; at most ${size(ours)} (${name})`, met: ours < 4.5e9 }
      }),
  },
  {
    measure: 'Top claims, contested claims and largest stakers, large, new process',
    target: 'under 10% of the sync',
    judge: ({ full, large: { sync } }) =>
      sync &&
      compare(RANKINGS, full, full, 'ms', (pairs) => {
        const part = Math.max(...pairs.map(({ ours }) => ours)) / sync.ms
        const times = pairs.map(({ ours }) => duration(ours)).join(', ')
        return { figure: `${times}: at most ${figure(100 * part)}% of ${duration(sync.ms)}`, met: part < 0.1 }
      }),
  },
  {
    measure: "N-Quads export, large, against N3.js's writer",
    target: 'no slower',
    judge: ({ large, n3Writer }) => large.export && n3Writer && noSlower(large.export.ms, n3Writer),
  },
  {
    measure: 'N-Quads export, large, peak memory',
    target: 'under 500 MB',
    judge: ({ large }) => large.export && under(large.export.peak, 500e6),
  },
  {
    measure: 'Sync of ten times the data',
    target: 'at most 12 times as long',
    judge: ({ small, large }) =>
      small.sync?.reused || large.sync?.reused ? undefined : growth(small.sync, large.sync),
  },
  {
    measure: 'Export of ten times the data',
    target: 'at most 12 times as long',
    judge: ({ small, large }) => growth(small.export, large.export),
  },
  {
    measure: 'Adding a predicate mapping, large',
    target: 'under a twentieth of the sync',
    judge: ({ mapped, large: { sync } }) =>
      mapped &&
      sync && {
        figure: `${duration(mapped.ms)} for ${mapped.statements.toLocaleString('en-US')} edges, against ${duration(sync.ms)}`,
        met: mapped.ms < sync.ms / 20,
      },
  },
]

function noSlower(ms: number, peer: Scaled): Verdict {
  const scaled = peer.fraction < 1 ? ` (scaled up from the first ${figure(100 * peer.fraction)}%)` : ''
  return { figure: `${duration(ms)} against ${duration(peer.ms)}${scaled}`, met: ms <= peer.ms }
}

function under(bytes: number, limit: number): Verdict {
  return { figure: size(bytes), met: bytes < limit }
}

export function growth(small?: { ms: number }, large?: { ms: number }): Verdict | undefined {
  if (!small || !large) return undefined
  const ratio = large.ms / small.ms
  return { figure: `${figure(ratio)}× (${duration(large.ms)} against ${duration(small.ms)})`, met: ratio <= 12 }
}

function coldSpeedUp({ queries, small, engines }: Results, sort: string, times = 0): Verdict | undefined {
  const names = queries.filter((query) => query.sort === sort).map(({ name }) => name)
  return compare(names, small.cold, engines.oxigraph?.queries, 'coldMs', (pairs) => {
    const worst = slowest(pairs)
    const ratio = worst.other / worst.ours
    return {
      figure: `worst ${figure(ratio)}× ${detail(worst)}; mean ${figure(meanSpeedUp(pairs))}×`,
      met: ratio >= times,
    }
  })
}

function warm(results: Results, peer: 'oxigraph' | 'comunica', judge: (pairs: Pair[]) => Verdict): Verdict | undefined {
  const names = results.queries.map(({ name }) => name)
  return compare(names, results.engines.stakegraph?.queries, results.engines[peer]?.queries, 'ms', judge)
}

function faster(pairs: Pair[], times: number): Verdict {
  const mean = meanSpeedUp(pairs)
  return { figure: `${figure(mean)}× over ${pairs.length} queries`, met: mean >= times }
}
