import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { type ShippedQuery, shippedQueries } from 'stakegraph'
import type { Subjects } from './logs/mainnet.js'
import { BENCH } from './paths.js'

export interface BenchQuery {
  name: string
  shipped: boolean
  /** A question about one term or account, an aggregate or ranking of the whole graph, or neither. */
  sort: 'point' | 'aggregate' | 'other'
  readsHistory: boolean
  /** No peer computes these values, and the export that they load leaves them out. */
  readsDerived: boolean
  /** With its parameters substituted. Every engine gets this text. */
  text: string
  /** What follows `stakegraph query`. */
  args: string[]
}

const AD_HOC = join(BENCH, 'queries')

const SORTS: Record<string, BenchQuery['sort']> = {
  'about-a-thing': 'point',
  'claims-about': 'point',
  'follow-reach': 'point',
  following: 'point',
  'holders-of-a-thing': 'point',
  'list-members': 'point',
  portfolio: 'point',
  'price-history': 'point',
  'profit-and-loss': 'point',
  'stake-alike': 'point',
  'tagged-alike': 'point',
  'same-as': 'point',
  term: 'point',
  holders: 'point',
  position: 'point',
  triple: 'point',
  'created-by': 'point',
  'term-activity': 'point',
  'account-activity': 'point',
  'circle-backs': 'point',
  'top-terms': 'aggregate',
  'same-things': 'aggregate',
  'atoms-by-kind': 'aggregate',
  'busiest-creators': 'aggregate',
  'contested-claims': 'aggregate',
  'count-positions': 'aggregate',
  'daily-activity': 'aggregate',
  'duplicate-atoms': 'aggregate',
  'largest-lists': 'aggregate',
  'largest-stakers': 'aggregate',
  leaderboard: 'aggregate',
  'most-staked-atoms': 'aggregate',
  'top-claims': 'aggregate',
}

// Every query of the history graph needs one of these properties.
const HISTORY = /\bsg:(inVault|day|at|atBlock|sender|receiver)\b/
const DERIVED = /\bsg:(redeemValue|profit|totalProfit|matches)\b/

const AS_SPARQL: Record<ShippedQuery['params'][number]['type'], (value: string) => string> = {
  string: JSON.stringify,
  term: JSON.stringify,
  number: String,
  account: (address) => `<ethereum:${address}>`,
}

/** The shipped queries, asked about these subjects, and then the ad hoc ones. */
export function querySet(subjects: Subjects): BenchQuery[] {
  const adHoc = readdirSync(AD_HOC)
    .sort()
    .map((file) =>
      describe(file.replace(/\.rq$/, ''), false, readFileSync(join(AD_HOC, file), 'utf8'), [join(AD_HOC, file)]),
    )
  const values = { ...subjects, subject: subjects.term, predicate: 'has tag', object: subjects.list }
  return [...shippedQueries().map((query) => bind(query, values)), ...adHoc]
}

function bind({ name, text, params }: ShippedQuery, subjects: Record<string, string>): BenchQuery {
  const args = [name]
  for (const param of params) {
    const value = param.default ?? subjects[param.name] ?? param.example
    if (value === undefined) throw new Error(`The manifest has no value for $${param.name} of ${name}. Add one.`)
    if (param.default === undefined) args.push('--param', `${param.name}=${value}`)
    text = text.replace(new RegExp(`[$?]${param.name}\\b`, 'g'), () => AS_SPARQL[param.type](value))
  }
  return describe(name, true, text, args)
}

function describe(name: string, shipped: boolean, text: string, args: string[]): BenchQuery {
  const reads = { readsHistory: HISTORY.test(text), readsDerived: DERIVED.test(text) }
  return { name, shipped, sort: SORTS[name] ?? 'other', ...reads, text, args }
}
