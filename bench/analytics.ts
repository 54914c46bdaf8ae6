import { ensureDataset } from './dataset.js'
import { type Both, exportsOf, followingOf, type Increment, incrementsOf } from './measures/against-release.js'
import { type Answered, command, measureCold } from './measures/cold.js'
import type { Exported } from './measures/export.js'
import { measureRanking, type Ranked } from './measures/ranking.js'
import type { Options } from './options.js'
import { cliOf, ROOT } from './paths.js'
import type { Results } from './results.js'

/** What the group `analytics` measures. */
export interface Analytics {
  ordinary?: Both<Answered>
  largest?: Both<Answered>
  leaderboard?: Both<Answered>
  ranked?: Ranked
  exported?: Both<Exported>
  /** Median milliseconds, by what is waited for. */
  followed?: Record<string, Both<number>>
  pushed?: Both<Increment>
}

const EDGES = 1_000_000
/** A first push of more would take most of the group's time. */
const PUSHED_SCALE = 0.002

export async function measureAnalytics(
  results: Results,
  options: Options,
  step: (name: string, work: () => unknown) => Promise<void>,
): Promise<void> {
  const [dataset, store, release] = [results.large.dataset!, results.large.store!, options.release!]
  const checkouts = { ours: ROOT, theirs: release }
  const measured: Analytics = {}
  results.analytics = measured

  async function race(name: string, earlier: string, params: string[] = []): Promise<Both<Answered>> {
    const sides = [
      command([name, ...params], store),
      command([earlier, ...params], options.releaseStore!, cliOf(release)),
    ]
    const [ours, theirs] = (await measureCold(sides, options.budget * 1000)).map((outcome) => {
      if (outcome.error !== undefined) throw new Error(outcome.error)
      return outcome
    })
    // Without known fees there would be nothing to compute.
    if (ours!.answer[0]?.profit === undefined) throw new Error(`${name} gives no profit.`)
    return { ours: ours!, theirs: theirs! }
  }
  const profit = ({ account }: { account: string }) =>
    race('profit-and-loss', 'portfolio', ['--param', `account=${account}`])

  await step("an ordinary account's profit", async () => (measured.ordinary = await profit(dataset.ordinary)))
  await step("the largest account's profit", async () => (measured.largest = await profit(dataset.popular)))
  await step('leaderboard', async () => (measured.leaderboard = await race('leaderboard', 'largest-stakers')))
  await step('ranking, then NetworkX', () => {
    measured.ranked = measureRanking(dataset, store, Math.round(EDGES * dataset.scale))
  })
  await step('export against the earlier release', async () => {
    measured.exported = await exportsOf(checkouts, { ours: results.small.store!, theirs: options.releaseSmallStore! })
  })
  await step('following against the earlier release', async () => {
    measured.followed = await followingOf(checkouts, { ours: store, theirs: options.releaseStore! }, dataset)
  })
  await step("a push's increments against the earlier release", async () => {
    measured.pushed = await incrementsOf(checkouts, await ensureDataset(Math.min(PUSHED_SCALE, options.scale)))
  })
}
