import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { ProgressDisplay } from '../../src/cli/progress.js'

beforeEach(() => void vi.stubEnv('TERM', 'xterm'))
afterEach(() => void vi.unstubAllEnvs())

function display(screen = {}) {
  const written = []
  let now = 0
  const shown = new ProgressDisplay({ ...screen, write: (text) => written.push(text) }, () => now)
  const at = (seconds, done, rest = {}) => {
    now = seconds * 1000
    shown.update({ phase: 'logs', unit: 'blocks', done, total: 100_000, ...rest })
  }
  return { at, shown, written }
}

test('a log gets a line every ten seconds, with the rate and the time left', () => {
  const { at, written } = display()
  for (let second = 0; second < 25; second++) at(second, second * 1000)
  expect(written).toEqual([
    'logs: 10% of 100,000 blocks, 1,000/s, 1m 30s left\n',
    'logs: 20% of 100,000 blocks, 1,000/s, 1m 20s left\n',
  ])
})

test('work that was done before the first report does not count towards the rate', () => {
  const { at, written } = display()
  at(0, 90_000)
  at(10, 91_000)
  expect(written).toEqual(['logs: 91% of 100,000 blocks, 100/s, 1m 30s left\n'])
})

test('the rate follows the recent past', () => {
  const { at, written } = display()
  at(0, 0)
  for (let second = 10; second <= 60; second += 10) at(second, 50_000 + second * 10)
  expect(written.at(-1)).toContain(' 10/s, 1h 22m left')
})

test('a new phase starts a new rate, and without a total there is no time left', () => {
  const { at, written } = display()
  at(0, 0)
  at(5, 0, { phase: 'file', unit: 'bytes', total: undefined })
  at(10, 5_000_000, { phase: 'file', unit: 'bytes', total: undefined })
  expect(written).toEqual(['file: 5.0 MB, 1.0 MB/s\n'])
})

test('a terminal gets one redrawn line that fits, and that is cleared at the end', () => {
  const { at, shown, written } = display({ isTTY: true, columns: 30 })
  at(0, 0)
  at(1, 1000)
  at(1.01, 1010)
  shown.clear()
  expect(written).toEqual(['\r\x1b[K…blocks, 1,000/s, 1m 39s left', '\r\x1b[K'])
})
