import { getAddress } from 'viem'
import { expect, test } from 'vitest'
import { TOKEN } from '../../bench/logs/curves.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { SAVED_AS } from '../support/csv-variants.js'
import { generatedChain } from '../support/generated-chain.js'
import { testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'
import { call, withParameters } from '../support/served.js'

const folder = scratchFolder()
const save = scratchFiles()
const EDGES = 'SELECT ?t { ?t rdf:subject ?s ; rdf:predicate ?p ; rdf:object ?o . ?s ?p ?o } ORDER BY ?t'
const iriOf = ({ address }) => `ethereum:${address}`

test('only an account itself can say whom it follows', async () => {
  const { I, follow, atom, person, triple, stake, leave, sync } = generatedChain(save)
  const [a, b, c, d, e] = [person(), person(), person((text) => `caip10:eip155:1:${text}`), person(), person()]
  const named = (name) => atom(JSON.stringify({ '@context': 'https://schema.org', '@type': 'Thing', name }))
  const followB = triple(a, I, follow, b.atom)
  stake(a, followB, 2)
  triple(a, a.atom, follow, b.atom)
  const disputed = triple(b, b.atom, follow, c.atom)
  triple(c, I, atom('https://schema.org/follows'), d.atom)
  // None of these is a follow: oneself, an opponent, both sides, a third party, look-alikes, no account, one who left.
  stake(b, followB)
  stake(c, followB.opposite)
  stake(d, followB.opposite)
  stake(d, followB, 2)
  triple(e, a.atom, follow, e.atom)
  triple(a, named('I'), follow, e.atom)
  triple(a, atom(' I'), follow, e.atom)
  triple(a, I, named('follow'), e.atom)
  triple(a, I, atom('follow'), e.atom)
  triple(a, I, follow, named(getAddress(e.address)))
  leave(d, triple(d, I, follow, e.atom))
  stake(e, disputed.opposite, 1, 5n * TOKEN)
  const graph = await testGraph()
  await sync(graph)

  const edges = (...pairs) => pairs.map(([from, to]) => ({ from: iriOf(from), to: iriOf(to), weight: 1 }))
  for (const load of ['demand', 'all']) {
    expect(await graph.rows('follows', { load })).toEqual(edges([a, b], [b, c], [c, d]))
    expect(await graph.rows('follows', { load, supported: true })).toEqual(edges([a, b], [c, d]))
  }
  expect(await graph.rank(a.address, { supported: true })).toMatchObject({ nodes: 4, reached: 2 })
})

test('a ring of 1,000 accounts scores zero, and moves nothing in trusted-claims', async () => {
  const { I, follow, atom, person, triple, stake, sync } = generatedChain(save)
  const [a, b, c] = [person(), person(), person()]
  const followB = triple(a, I, follow, b.atom)
  triple(b, I, follow, c.atom)
  const [is, good] = [atom('is'), atom('good')]
  const claim = triple(a, atom('Rust'), is, good)
  stake(b, claim, 2, 10n * TOKEN)
  stake(c, claim.opposite, 2, 3n * TOKEN)
  const graph = await testGraph()
  const measure = async () => {
    await sync(graph)
    const { scores } = await graph.rank(a.address, { save: 'trusted' })
    const others = { params: { account: b.address }, amounts: 'string' }
    return {
      scores,
      claims: await graph.rows('trusted-claims'),
      edges: await graph.rows(EDGES, { trust: 'trusted' }),
      values: (await graph.rows('portfolio', others)).map(({ value }) => value),
    }
  }
  const before = await measure()
  expect(before.claims).toHaveLength(3)

  const ring = Array.from({ length: 1000 }, () => person())
  const scam = triple(ring[0], atom('Scam'), is, good)
  for (const [i, member] of ring.entries()) {
    triple(member, I, follow, ring[(i + 1) % ring.length].atom)
    stake(member, scam, 1, 100n * TOKEN)
    stake(member, followB)
    stake(member, i % 2 ? claim : claim.opposite, 2, 100n * TOKEN)
  }
  const after = await measure()
  expect(after.scores).toEqual([...before.scores, ...ring.map((member) => ({ account: iriOf(member), score: 0 }))])
  expect(after.claims).toEqual(before.claims)
  expect(after.edges).toEqual(before.edges)
  // A position's part of its vault would have been no such measure.
  expect(after.values).not.toEqual(before.values)
})

test('a ranking of more accounts than a list may hold is a lens, on the server too', async () => {
  const { I, follow, person, triple, sync } = generatedChain(save)
  const [a, b, c] = [person(), person(), person()]
  triple(b, I, follow, a.atom)
  triple(c, I, follow, b.atom)
  const graph = await testGraph()
  await sync(graph)
  const ends = [...Array.from({ length: 20_000 }, (_, i) => `urn:x:${i}`), iriOf(b)]
  await graph.import(save('ends.nt', ends.map((to) => `<${iriOf(a)}> <urn:likes> <${to}> .\n`).join('')))
  const edges = 'SELECT ?from ?to (1 AS ?weight) { ?from <urn:likes> ?to }'
  expect(await graph.rank(a.address, { edges, save: 'wide', limit: 0 })).toMatchObject({ reached: 20_002 })
  const { url } = await graph.serve({ port: 0, workers: 1 })
  const ask = (trust) => call(withParameters(`${url}/sparql`, { query: EDGES, trust }))
  expect(JSON.parse((await ask('wide')).text).results.bindings).toHaveLength(1)
  expect(await ask('wade')).toMatchObject({ status: 400, text: expect.stringContaining('Did you mean') })
})

test('the command reads seeds and edges from files, saves, and writes the formats', async () => {
  const { I, follow, person, triple, sync } = generatedChain(save)
  const [a, b, c] = [person(), person(), person()]
  triple(a, I, follow, b.atom)
  triple(c, I, follow, b.atom)
  const store = folder()
  await sync(await testGraph({ store }))
  const run = (...args) => stakegraph([...args, '--store', store])
  const csv = async (...args) => (await run('rank', ...args, '--damping', '0.5', '-f', 'csv')).stdout.split('\r\n')
  const expected = ['account,score', `${iriOf(a)},0.333333333333`, `${iriOf(b)},0.333333333333`]

  const files = Object.values(SAVED_AS).map((as, i) => save(`${i}.csv`, as([['Address'], [getAddress(a.address)]])))
  const commented = save('seeds.txt', `# Friends\n${c.address} # met in Lisbon\n`)
  expect(await csv(...files, commented, '--limit', '2', '--save', 'mine')).toEqual([...expected, ''])
  expect((await run('status')).stdout).toMatch(/Ranking mine\n.*\n.*2 seeds.*\n.*3, 3 above zero\n.*block 1 of urn:/)

  const edges = save('edges.rq', 'SELECT ?from ?to ?weight { VALUES (?to ?weight) { (<urn:x> 1) } }')
  expect(await csv(a.address, '--edges', edges, '-p', `from=${a.address}`)).toContain('urn:x,0.333333333333')
  expect(await run('rank', a.address)).toMatchObject({
    stdout: expect.stringContaining(b.address),
    stderr: 'Over 2 edges, the seeds reach 2 of 3 nodes.\n',
  })
  expect(await run('rank', 'missing.txt')).toMatchObject({ code: 1, stderr: expect.stringContaining('missing.txt') })
})
