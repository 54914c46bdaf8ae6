import { expect, test } from 'vitest'
import { readSeeds } from '../../src/cli/seeds.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const [A, B] = ['a', 'b'].map((digit) => `0x${digit.repeat(40)}`)

test('a title, a heading, quotes and comments are passed over', async () => {
  const file = save('seeds.csv', `My friends in 2026\r\n\r\naccount,\r\n"${A}", # Ann\r\n${B},\r\n`)
  expect((await readSeeds(file)).split(/[\s,]+/).filter(Boolean)).toEqual([A, B])
})

test.each([
  [`account\n1.01301E+47\n${B}`, 'line 2 has "1.01301E+47"'],
  [`ann.base\n${B}`, 'line 1 has "ann.base"'],
  [`11bead9e6515\n${B}`, 'line 1 has "11bead9e6515"'],
  [`account,name\r\n${A},Ann`, 'line 2 has "Ann"'],
  ['account\n', 'lists no address'],
])('%j is refused, with its place', async (content, message) => {
  await expect(readSeeds(save('bad.txt', content))).rejects.toThrow(message)
})

test('an ENS name is not taken for a missing file', async () => {
  expect(await readSeeds('ann.eth')).toBe('ann.eth')
})
