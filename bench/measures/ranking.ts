import { execFileSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Cost, stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { BENCH } from '../paths.js'

/** Both times are of a new process, from its start to its last score. */
export interface Ranked {
  ours: Cost
  networkx: Cost
  version: string
  rows: number
  /** Distinct pairs of accounts. */
  edges: number
  accounts: number
  /** The largest, over all scores. */
  difference: number
}

type Scores = Record<string, number>
type Peer = Pick<Ranked, 'version' | 'rows' | 'edges'> & { peak: number; scores: Scores }

/** From each holder to the creator of what it holds. */
const EDGES = `SELECT ?from ?to ?weight {
  ?position sg:account ?from ; sg:shares ?weight ; sg:vault ?vault .
  ?vault sg:term ?term .
  ?term sg:creator ?to }`
/** That of `rank`, which bounds the error of all scores together. NetworkX only bounds their change in a round. */
const TOLERANCE = 1e-12

/** We read the edges from the store, and NetworkX from a file that is written beforehand. The order is A B B A. */
export function measureRanking({ folder, popular }: Dataset, store: string, count: number): Ranked {
  const [query, file] = [join(folder, 'edges.rq'), join(folder, 'edges.csv')]
  const rank = () => stakegraph(['rank', popular.account, '--edges', query, '-f', 'csv', '--store', store])
  function peer(): Peer & Cost {
    const args = [join(BENCH, 'jobs/networkx-rank.py'), file, `ethereum:${popular.account}`, `${TOLERANCE}`]
    const start = performance.now()
    const json = execFileSync('python3', args, { encoding: 'utf8', maxBuffer: 1 << 28 })
    return { ms: performance.now() - start, ...JSON.parse(json) }
  }
  try {
    writeFileSync(query, `${EDGES} LIMIT ${count}`)
    writeFileSync(file, stakegraph(['query', query, '-f', 'csv', '--store', store]).stdout)
    const [ours, theirs, theirsAgain, oursAgain] = [rank(), peer(), peer(), rank()] as const
    const mean = (a: Cost, b: Cost): Cost => ({ ms: (a.ms + b.ms) / 2, peak: Math.max(a.peak, b.peak) })
    const { version, rows, edges, scores } = theirs
    return {
      ours: mean(ours, oursAgain),
      networkx: mean(theirs, theirsAgain),
      version,
      rows,
      edges,
      accounts: Object.keys(scores).length,
      difference: largestDifference(ours.stdout, scores),
    }
  } finally {
    for (const path of [query, file]) rmSync(path, { force: true })
  }
}

function largestDifference(csv: string, theirs: Scores): number {
  const rows = csv
    .trimEnd()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(','))
  const accounts = Object.keys(theirs).length
  if (rows.length !== accounts) throw new Error(`rank scores ${rows.length} accounts, and NetworkX ${accounts}.`)
  return rows.reduce((most, [account, score]) => Math.max(most, Math.abs(Number(score) - theirs[account!]!)), 0)
}
