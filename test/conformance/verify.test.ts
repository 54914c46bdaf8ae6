import { expect, it, onTestFinished } from 'vitest'
import { scratchFolder } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { serveChain } from '../support/recorded-node.js'
import { chainWithViews } from '../support/recorded-views.js'
import { GENERATIONS, recording } from '../support/recordings.js'
import { inStore } from '../support/store-file.js'

const folder = scratchFolder()

async function prepare(generation, options = {}) {
  const recorded = recording(generation)
  const node = await serveChain(chainWithViews(recorded))
  onTestFinished(node.stop)
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync({ ...recorded.options, ...options })
  return { store, verify: async () => (await graph.verify({ all: true, rpc: node.url })).sources[0] }
}

it.each(GENERATIONS)("verify passes on %s against the contract's answers, and names a lost position", async (name) => {
  const { store, verify } = await prepare(name)
  expect((await verify()).differences).toEqual([])

  const [lost] = inStore(store, 'DELETE FROM position WHERE vault = (SELECT min(vault) FROM position) RETURNING shares')
  expect((await verify()).differences).toContainEqual(
    expect.objectContaining({ field: 'shares', stored: '0', contract: lost.shares }),
  )
})

it('verify passes on 1.0 without the triple bonus, and says what it could not compare', async () => {
  const { verify } = await prepare('v1.0', { tripleBonus: undefined })
  expect(await verify()).toMatchObject({ differences: [], notes: [expect.stringContaining('sg:inexact')] })
})
