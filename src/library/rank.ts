import { setImmediate } from 'node:timers/promises'
import type { Rows } from '../engine/thread/messages.js'
import { refuse, StakegraphError } from '../errors.js'
import { addressIn, listed } from '../graph/lens.js'
import { blocksShown } from '../graph/snapshot.js'
import { viewOf } from '../graph/view.js'
import { writing } from '../graph/writing.js'
import { type Ranking, registerRanking, saveRanking } from '../ranking/dataset.js'
import { EdgeList } from '../ranking/edges.js'
import { pageRank } from '../ranking/pagerank.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { accountTerm } from '../rdf/vocabulary.js'
import type { EndpointOptions } from '../remote/query.js'
import { toRowStream } from '../results/solutions.js'
import type { RankingStatus } from '../store/rankings.js'
import { type Asked, askRows } from './answers.js'
import type { QueryOptions } from './query.js'

export interface RankOptions extends Omit<QueryOptions, keyof EndpointOptions | 'limit' | 'load' | 'onExplain'> {
  /** A SELECT that gives `?from ?to ?weight`, or the name of a shipped one. By default `follows`. */
  edges?: string | undefined
  /** The chance that the walk follows an edge and does not start again at a seed. By default 0.85. */
  damping?: number | undefined
  /** How many of the highest scores to return. All are saved. */
  limit?: number | undefined
  /** Saves the ranking as a dataset of this name, in place of an earlier one. */
  save?: string | undefined
}

export interface RankReport {
  /** The highest first. All scores sum to 1. `account` is the IRI of a seed, or of an end of an edge. */
  scores: { account: string; score: number }[]
  /** How many rows the query gave. */
  edges: number
  /** How many have a score, and how many of them one above zero. */
  nodes: number
  reached: number
  saved: RankingStatus | undefined
  warnings: string[]
}

const MAX_SEEDS = 10_000
// Further digits are rounding noise, which would part equal scores.
const DIGITS = 12
const PAUSE_MS = 20

export async function rank(
  directory: string,
  asked: Asked,
  given: readonly string[],
  options: RankOptions,
): Promise<RankReport> {
  const { save, limit = Infinity, signal } = options
  const seeds = seedsOf(given)
  const warnings: string[] = []
  const compute = async (): Promise<Ranking & { edges: number }> => {
    const list = await readEdges(asked, { ...options, onWarning: (text) => warnings.push(text) })
    warnings.push(...unconnected(list, seeds))
    return { ...(await score(list, seeds, options)), edges: list.rows }
  }
  const report = (ranking: Ranking & { edges: number }, saved?: RankingStatus): RankReport => {
    const scores: RankReport['scores'] = []
    for (const [node, score] of ranking.scores()) {
      if (scores.length === limit) break
      scores.push({ account: iriOf(node), score })
    }
    return { scores, edges: ranking.edges, nodes: ranking.nodes, reached: ranking.reached, saved, warnings }
  }
  if (save === undefined) return report(await compute())
  // With the writer's lock held throughout, the edges are read from the very state whose blocks are recorded.
  return writing(directory, async (writer) => {
    const dataset = registerRanking(writer, save)
    const blocks = blocksShown(writer.connection, viewOf(options))
    const ranking = await compute()
    const saved = saveRanking(writer, dataset, ranking, blocks)
    // SQLite kept the thread until now, so a Ctrl-C has not been heard yet.
    await setImmediate()
    await setImmediate()
    signal?.throwIfAborted()
    return report(ranking, saved)
  })
}

function seedsOf(given: readonly string[]): Term[] {
  const addresses = listed(given).map(
    (text) =>
      addressIn(text) ??
      refuse(`A seed is an address, 0x and 40 hex digits, not ${JSON.stringify(text.slice(0, 60))}.`),
  )
  const seeds = [...new Set(addresses)].sort().map(accountTerm)
  if (seeds.length === 0) refuse('A ranking needs a seed: the address of an account that you trust.')
  if (seeds.length > MAX_SEEDS) throw new StakegraphError('limit', `A ranking takes up to ${MAX_SEEDS} seeds.`)
  return seeds
}

async function readEdges(asked: Asked, { edges = 'follows', limit, ...options }: RankOptions): Promise<EdgeList> {
  const list = new EdgeList()
  const add = (part: Rows): undefined => {
    const { variables, rows } = part.type === 'rows' ? part : toRowStream(part)
    list.add(variables, rows)
    options.onProgress?.({ phase: 'reading edges', unit: 'rows', done: list.rows })
  }
  add(await askRows(asked, edges, options)(add))
  return list
}

/** A mistyped address would otherwise just take its part of the scores. */
function unconnected(list: EdgeList, seeds: readonly Term[]): string[] {
  if (list.rows === 0) return ['The query gave no edges, so only the seeds have a score.']
  const absent = seeds.filter((seed) => !list.has(seed))
  if (absent.length === 0) return []
  const others = absent.length > 1 ? `, nor are ${absent.length - 1} more` : ''
  return [`The seed ${iriOf(absent[0]!)} is in no edge${others}. Such a seed has a score, and passes none on.`]
}

async function score(
  list: EdgeList,
  seeds: readonly Term[],
  { damping = 0.85, signal }: RankOptions,
): Promise<Ranking> {
  const starts = seeds.map((seed) => list.node(seed))
  const rounds = pageRank(list.edges, starts, damping)
  let round = rounds.next()
  for (let due = 0; !round.done; round = rounds.next()) {
    if (performance.now() < due) continue
    await setImmediate()
    signal?.throwIfAborted()
    due = performance.now() + PAUSE_MS
  }
  const { terms } = list
  const scores = round.value.map((value) => value && Number(value.toPrecision(DIGITS)))
  const order = Array.from(terms.keys()).sort((a, b) => scores[b]! - scores[a]! || (terms[a]! < terms[b]! ? -1 : 1))
  return {
    seeds,
    damping,
    nodes: terms.length,
    reached: scores.reduce((count, value) => count + Number(value > 0), 0),
    *scores() {
      for (const node of order) yield [terms[node]!, scores[node]!]
    },
  }
}
