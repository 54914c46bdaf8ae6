import { resolve } from 'node:path'
import { Command, InvalidArgumentError } from 'commander'
import { API_SCHEMA } from './paths.js'

const GROUPS = [
  'sync',
  'cold',
  'warm',
  'full',
  'everyday',
  'find',
  'export',
  'live',
  'serve',
  'mapping',
  'grc20',
  'questions',
  'growth',
  'virtuoso',
  'duckdb',
  'table',
  'release-sync',
  'analytics',
  'rehearsal',
] as const

export type Group = (typeof GROUPS)[number]

/** These need what is not in the repository: an earlier release and NetworkX, and a schema. */
const DEFAULT_GROUPS = GROUPS.filter((group) => group !== 'analytics' && group !== 'rehearsal')

export interface Options {
  only: readonly Group[]
  scale: number
  peerFraction: number
  cap: number
  serveSeconds: number
  comunica: boolean
  peers: boolean
  budget: number
  queries?: string[]
  into?: string
  logsFrom?: string
  smallStore?: string
  largeStore?: string
  release?: string
  releaseStore?: string
  releaseSmallStore?: string
  schema: string
  controlFraction: number
}

export function readOptions(): Options {
  const command = new Command('npm run bench --')
    .description('Measures Stakegraph against its targets. Logs, stores and results are kept in bench/.work.')
    .option('--only <rows>', 'the rows to measure; without sync, earlier stores are reused', groups, DEFAULT_GROUPS)
    .option(
      '--scale <n>',
      'the small size, as a part of mainnet; the large one is ten times that',
      within(0.001, 1),
      0.1,
    )
    .option(
      '--peer-fraction <n>',
      'time viem and the N3.js writer on this leading part, and scale up',
      within(0.001, 1),
      0.1,
    )
    .option(
      '--cap <seconds>',
      "stop a peer's query after this long, and count that as its time",
      within(0.001, 3600),
      15,
    )
    .option('--serve-seconds <n>', 'how long the clients of the serve group keep asking', within(3, 3600), 60)
    .option('--schema <file>', "the SDL of Intuition's 2.x API, for the rehearsal", API_SCHEMA)
    .option(
      '--control-fraction <n>',
      "compare the rehearsal with a node that gives times on this leading part of the chain's blocks",
      within(0.01, 1),
      1,
    )
    .option('--no-comunica', 'leave out the slowest peer')
    .option('--no-peers', 'measure only our side in questions, virtuoso, table and full')
    .option('--queries <names>', 'only these queries and questions (comma-separated)', (text) => text.split(','))
    .option(
      '--budget <seconds>',
      'repeat a query in a new process, up to 5 times, for about this long',
      within(0, 3600),
      2,
    )
    .option('--into <name>', 'add to the results that are saved under this name, replacing what is measured again')
    .option('--logs-from <folder>', "read the generated logs from another checkout's bench/.work", path)
    .option('--small-store <folder>', 'a store of the small logs, instead of syncing one', path)
    .option('--large-store <folder>', 'the same for the large logs', path)
    .option(
      '--release <folder>',
      'a built checkout of an earlier release, for full, find, release-sync and analytics',
      path,
    )
    .option('--release-store <folder>', 'a store that it synced from the large logs, for full and analytics', path)
    .option('--release-small-store <folder>', 'the same for the small logs, for analytics', path)
    .parse()
  const options = command.opts<Options>()
  const { only, release, releaseStore, smallStore, largeStore } = options
  if (only.includes('full') && !release !== !releaseStore) command.error('Give both --release and --release-store.')
  if (only !== DEFAULT_GROUPS && only.includes('release-sync') && !release)
    command.error('release-sync needs --release.')
  if (only.includes('analytics') && !(release && releaseStore && options.releaseSmallStore))
    command.error('analytics needs --release, --release-store and --release-small-store.')
  if (only.includes('sync') && (smallStore ?? largeStore))
    command.error('sync makes its own stores. Choose other groups with --only.')
  return options
}

function path(text: string): string {
  return resolve(text)
}

function groups(text: string): Group[] {
  const names = text.split(',').map((name) => name.trim()) as Group[]
  if (names.every((name) => GROUPS.includes(name))) return names
  throw new InvalidArgumentError(`Choose from ${GROUPS.join(',')}.`)
}

function within(least: number, most: number): (text: string) => number {
  return (text) => {
    if (Number(text) >= least && Number(text) <= most) return Number(text)
    throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`)
  }
}
