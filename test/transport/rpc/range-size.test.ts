import { expect, it } from 'vitest'
import { RangeSize } from '../../../src/transport/rpc/range-size.js'

/** About what fits the limit on an answer's size. */
const MOST_LOGS = 70_000

/** Walks stretches of `[blocks, logs a block]`, and gives the logs in each range that was asked for. */
function walk(...stretches) {
  const logsBefore = (block) => {
    let logs = 0
    for (const [blocks, density] of stretches) {
      logs += Math.min(blocks, Math.max(0, block)) * density
      block -= blocks
    }
    return Math.floor(logs)
  }
  const end = stretches.reduce((sum, [blocks]) => sum + blocks, 0)
  const size = new RangeSize(undefined)
  const asked = []
  for (let from = 0; from < end; ) {
    const { blocks } = size
    const logs = logsBefore(from + blocks) - logsBefore(from)
    asked.push(logs)
    if (logs > MOST_LOGS) size.refused(blocks, { kind: 'size' })
    else {
      size.succeeded(blocks, logs)
      from += blocks
    }
  }
  return asked
}

it('crosses millions of quiet blocks after a migration in a few ranges', () => {
  const migration = walk([100_000, 300])
  expect(walk([100_000, 300], [20_000_000, 0.001]).length - migration.length).toBeLessThan(40)
})

it('comes down from the widest range to small answers when a quiet chain turns busy', () => {
  const asked = walk([10_000_000, 0], [2_350_000, 3])
  expect(asked.filter((logs) => logs > 10_000).length).toBeLessThan(15)
  // Ranges of 2,500 logs would need 2,820.
  expect(asked.length).toBeLessThan(2900)
})
