import { expect, test } from 'vitest'
import { StakegraphError } from '../../src/errors.js'
import { follow } from '../../src/transport/follow.js'

const down = new StakegraphError('network', 'It is down.')
const bad = new StakegraphError('input', 'It needs a key.')

/** Each step throws the next of `outcomes`, unless that is undefined. */
const scripted = (outcomes, more = {}) => ({
  name: () => 'feed',
  interval: () => 0.001,
  async step() {
    const failure = outcomes.shift()
    if (failure) throw failure
  },
  ...more,
})

test('each outage is told once, and so is its end', async () => {
  const [outcomes, told] = [[undefined, down, down, down, undefined, down, undefined], []]
  const warn = (text) => told.push(/Still following|following again/.exec(text)[0])
  await follow([scripted(outcomes)], { warn, isDone: () => outcomes.length === 0 })
  expect(told).toEqual(['Still following', 'following again', 'Still following', 'following again'])
})

test('another failure is thrown, or ends only what has someone to tell', async () => {
  await expect(follow([scripted([bad])], {})).rejects.toBe(bad)
  const [others, givenUp] = [Array(3), []]
  const failing = scripted([bad, bad], { onGivenUp: (error) => givenUp.push(error) })
  await follow([failing, scripted(others)], { isDone: () => others.length === 0 })
  expect(givenUp).toEqual([bad])
})

test('a signal ends a long pause with its reason', async () => {
  const [stop, reason] = [new AbortController(), new Error('enough')]
  const slow = scripted([], { interval: () => 86_400, onOutcome: () => setTimeout(() => stop.abort(reason), 5) })
  await expect(follow([slow], { signal: stop.signal })).rejects.toBe(reason)
})
