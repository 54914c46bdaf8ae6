// Needs Debian's python3-networkx and python3-scipy.
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { Random } from '../../bench/logs/random.js'
import { start } from '../support/cli.js'
import { account, edgesQuery, SEED, sampleFollows } from '../support/follows.js'
import { generatedChain } from '../support/generated-chain.js'
import { testGraph } from '../support/graphs.js'
import { positions } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { sampleGraph } from '../support/served.js'

const save = scratchFiles()
const graph = await sampleGraph()

const PAGERANK = `
import json, sys, networkx as nx
def scores(case):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(case['seeds'])
    graph.add_weighted_edges_from(case['edges'])
    seeds = {seed: 1 for seed in case['seeds']}
    return nx.pagerank(graph, alpha=case['damping'], personalization=seeds, tol=1e-12 / len(graph), max_iter=10000)
json.dump([scores(case) for case in json.load(sys.stdin)], sys.stdout)`

/** Each case has the `edges` for NetworkX, and the `query` that gives us the same. */
async function expectSameScores(cases) {
  const { code, stdout, stderr } = await start('/usr/bin/python3', ['-c', PAGERANK], { input: JSON.stringify(cases) })
    .finished
  expect(code, stderr).toBe(0)
  for (const [i, theirs] of JSON.parse(stdout).entries()) {
    const { seeds, damping, query } = cases[i]
    const { scores } = await graph.rank(seeds, { edges: query, damping })
    expect(scores.map(({ account }) => account).sort()).toEqual(Object.keys(theirs).sort())
    const distance = scores.reduce((total, { account, score }) => total + Math.abs(score - theirs[account]), 0)
    expect(distance, `case ${i}`).toBeLessThan(1e-9)
  }
}

test("scores are NetworkX's on random graphs with loops, repeats, dead ends and zero weights", async () => {
  const random = new Random(1)
  const cases = Array.from({ length: 60 }, () => {
    const nodes = random.pick([2, 5, 30, 150])
    const node = () => random.below(nodes)
    const weight = () => random.pick([0, 1, 1 + random.below(100), random.next() * 10 ** (random.below(24) - 12)])
    const edges = Array.from({ length: 1 + random.below(4 * nodes) }, () => [node(), node(), weight()])
    return {
      seeds: [...new Set(Array.from({ length: 1 + random.below(4) }, () => account(node())))],
      damping: random.pick([0.1, 0.5, 0.85, 0.85, 0.99]),
      edges: edges.map(([from, to, weight]) => [account(from), account(to), weight]),
      query: edgesQuery(edges.map(([from, to, weight]) => [from, to, weight.toExponential()])),
    }
  })
  await expectSameScores(cases)
})

test("scores are NetworkX's on the sample's follows, and between its holders and terms", async () => {
  const [{ iri }] = (await graph.status()).sources
  const held = positions.map(({ account, termId, shares }) => [account, `${iri}:term:${termId}`, Number(shares) / 1e18])
  const from = { seeds: [`ethereum:${SEED}`], damping: 0.85 }
  await expectSameScores([
    { ...from, edges: sampleFollows().map((pair) => [...pair, 1]) },
    {
      ...from,
      edges: held.flatMap(([holder, term, shares]) => [
        [holder, term, shares],
        [term, holder, shares],
      ]),
      query: `SELECT ?from ?to ?weight { ?p sg:shares ?weight
        { ?p sg:account ?from ; sg:vault/sg:term ?to } UNION { ?p sg:account ?to ; sg:vault/sg:term ?from } }`,
    },
  ])
})

test('the default edges know "I" as mainnet has it, and "follow" as the official registry does', async () => {
  const find = (file, wanted) =>
    readFileSync(new URL(`../../../shared/data/intuition/${file}`, import.meta.url), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .find(wanted)
  const I = find('mainnet/ethcc-atoms.jsonl', ({ label }) => label === 'I')
  const follow = find('enshrined-predicates.jsonl', ({ key }) => key === 'follow')
  const { atom, person, triple, sync } = generatedChain(save)
  const [a, b] = [person(), person()]
  triple(a, { id: I.term_id.slice(2) }, atom(follow.data), b.atom)
  const made = await testGraph()
  await sync(made)
  expect(await made.rows('follows')).toEqual([
    { from: `ethereum:${a.address}`, to: `ethereum:${b.address}`, weight: 1 },
  ])
})
