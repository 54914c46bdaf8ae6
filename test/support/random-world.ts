import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { exportedLines, testGraph } from './graphs.js'
import { judgeOf } from './judge/index.js'
import { CONTRACT, PREDICATE_ATOMS, randomChain } from './random-chain.js'
import { EX, indexQuads, randomFile } from './random-data.js'
import { serveChain } from './recorded-node.js'

export const CHANGES = ['sync', 'reorg', 'import', 'mapping']

/** A small store that changes in every way that a store can, with what it holds now and a judge of that. */
export async function randomWorld(random, save) {
  const { int, chance, pick } = random
  const store = join(dirname(save('0.nq', '')), 'store')
  const graphs = [await testGraph({ store }), await testGraph({ store })]
  const chain = randomChain(random)
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  const source = { rpc: node.url, contract: CONTRACT, fromBlock: 1, ipfs: false }
  const property = () => `@${pick(['knows', 'partOf'])}`

  const changes = {
    sync(graph) {
      chain.grow()
      return graph.sync(source)
    },
    async reorg(graph) {
      chain.reorg()
      await graph.sync({
        ...source,
        onChange: ({ rolledBackTo }) => (world.rollbacks += rolledBackTo === undefined ? 0 : 1),
      })
    },
    import: (graph, file = int(0, 1)) => graph.import(save(`${file}.nq`, randomFile(random, world.data.quads))),
    async mapping(graph) {
      const { name, ...rest } = pick([
        {
          name: 'edges',
          applies: { predicates: true },
          fields: Object.fromEntries(PREDICATE_ATOMS.map((id) => [id, property()])),
        },
        { name: 'keys', applies: { jsonKeys: ['name'] }, fields: { name: pick(['@score', '@title']) } },
      ])
      if (mapped.delete(name) && chance(0.6)) return graph.removeMapping(name)
      mapped.add(name)
      return graph.addMapping({ name, context: EX + pick(['', 'Thing']), ...rest })
    },
  }
  const mapped = new Set()
  const world = {
    store,
    graphs,
    rollbacks: 0,
    lines: [],
    data: undefined,
    judge: undefined,
    async change(kind, ...details) {
      await changes[kind](pick(graphs), ...details)
      world.lines = await exportedLines(graphs[0])
      world.data = indexQuads(world.lines)
      world.judge = judgeOf(world.lines)
    },
  }
  await graphs[0].sync({ ...source, toBlock: 1 })
  await world.change('sync')
  for (const file of [0, 1]) await world.change('import', file)
  return world
}
