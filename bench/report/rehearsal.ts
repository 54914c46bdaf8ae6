import type { Traffic } from '../rehearsal/services.js'
import type { Results } from '../results.js'
import { duration, figure, size, table } from './figures.js'
import type { Target } from './targets.js'

const count = (value: number): string => value.toLocaleString('en-US')

export const REHEARSAL_TARGETS: readonly Target[] = [
  {
    measure: "Rehearsal: 99% of the IPFS atoms have names, after the chain's data",
    target: 'within 5 minutes',
    judge({ rehearsed }) {
      if (!rehearsed) return undefined
      const { namedMs, chainMs, unnamed, data } = rehearsed
      const after = namedMs === undefined ? undefined : namedMs - chainMs
      return {
        figure: `${after === undefined ? 'never' : duration(after)}; ${count(unnamed)} of ${count(data.documents)} have none at the end`,
        met: after !== undefined && after <= 300_000 && unnamed <= data.documents / 100,
      }
    },
  },
  {
    measure: "Rehearsal: the chain's data with times from blocks, against times in logs",
    target: 'at most 2×',
    judge({ rehearsed }) {
      if (!rehearsed) return undefined
      const { ms, rehearsalMs, fraction } = rehearsed.control
      const part = fraction < 1 ? `, on the first ${figure(100 * fraction)}% of the blocks` : ''
      return {
        figure: `${figure(rehearsalMs / ms)}× (${duration(rehearsalMs)} against ${duration(ms)}${part})`,
        met: rehearsalMs <= 2 * ms,
      }
    },
  },
  {
    measure: 'Rehearsal: peak memory',
    target: 'under 1.5 GB',
    judge: ({ rehearsed }) => rehearsed && { figure: size(rehearsed.peak), met: rehearsed.peak < 1.5e9 },
  },
]

export function rehearsalTables({ rehearsed }: Results): string {
  if (!rehearsed) return ''
  const { data, ms, chainMs, cpuMs, control, output } = rehearsed
  return [
    `At scale ${data.scale}: ${count(data.logs)} events in ${count(data.head)} blocks, and ${count(data.documents)} of ` +
      `${count(data.counts.atoms)} atoms on IPFS. \`stakegraph sync intuition\` took ${duration(ms)}, ` +
      `${duration(chainMs)} of it for the chain's data. ` +
      `The imitations used ${duration(cpuMs)} of processor time beside it.`,
    table(
      ['Imitation of', 'Requests', 'Answered 429', 'Calls'],
      [...trafficRows(rehearsed, ''), ...trafficRows(control, ', with times in logs')],
    ),
    `\`\`\`\n${output}\n\`\`\``,
  ].join('\n\n')
}

function trafficRows({ requests, calls }: Traffic, note: string): string[][] {
  const methods = Object.entries(calls).map(([method, times]) => `${count(times)} ${method}`)
  return Object.entries(requests).map(([host, { sent, throttled }]) => [
    host + note,
    count(sent),
    count(throttled),
    host.startsWith('rpc.') ? methods.join(', ') : '',
  ])
}
