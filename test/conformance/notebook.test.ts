// Needs Debian's jupyter-nbconvert, python3-ipykernel, python3-pandas and python3-matplotlib.
// Where pyarrow is missing, as on Debian, DuckDB stands in for it: see support/read_parquet.py.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { formatEther, keccak256, parseEther, toHex } from 'viem'
import { beforeAll, describe, expect, test } from 'vitest'
import { CAMPS } from '../../scripts/sample/subjects.js'
import { ROOT, scratchFolder, start } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { atoms, events, holdersOf, labelOf, positions, stakedOn, sum, triples } from '../support/sample-facts.js'

const folder = scratchFolder()
const committed = readFileSync(join(ROOT, 'examples/analysis.ipynb'), 'utf8')
const notebook = JSON.parse(committed)
const parquetReader = readFileSync(join(ROOT, 'test/support/read_parquet.py'), 'utf8')
const codeCell = (id, source) => ({ cell_type: 'code', id, metadata: {}, execution_count: null, outputs: [], source })

/** Runs `cells`, and then one more that prints the Python expression `findings` as JSON. */
async function execute(cells, findings, env = {}) {
  const last = codeCell('findings', `print(json.dumps(${findings}, default=str))`)
  const { STAKEGRAPH_ENDPOINT, STAKEGRAPH_TOKEN, ...inherited } = process.env
  const { code, stdout, stderr } = await start(
    '/usr/bin/python3',
    ['-m', 'nbconvert', '--stdin', '--stdout', '--execute', '--to', 'notebook'],
    {
      cwd: join(ROOT, 'examples'),
      input: JSON.stringify({ ...notebook, cells: [codeCell('reader', parquetReader), ...cells, last] }),
      env: { ...inherited, ...env },
    },
  ).finished
  expect(code, stderr).toBe(0)
  const executed = JSON.parse(stdout).cells
  const printed = executed.pop().outputs.flatMap(({ text }) => text)
  return { executed, found: JSON.parse(printed.join('')) }
}

const outputs = (cells) => cells.flatMap((cell) => cell.outputs ?? [])
const printedBy = (cells) =>
  outputs(cells)
    .flatMap(({ text = [] }) => text)
    .join('')

const weaker = ({ id, counterId }) => [id, counterId].map(stakedOn).sort((a, b) => Number(a - b))[0]
const contested = triples
  .filter((triple) => weaker(triple) > parseEther('0.000001'))
  .sort((a, b) => (weaker(a) > weaker(b) ? -1 : 1))
const labels = (list) => list.map(({ id }) => labelOf(id)).sort()
const accounts = [...new Set(positions.map(({ account }) => account))]
const heldBy = (account, term?) =>
  sum(positions.filter((held) => held.account === account && (!term || held.termId === term)).map(({ value }) => value))
const prices = events.filter(({ name }) => name === 'SharePriceChanged')

describe('the notebook, on the sample that it serves itself', () => {
  const temporary = folder()
  let executed = []
  let found = {}
  beforeAll(async () => {
    const findings = `{
      "contested": contested[["claim", "support", "opposition"]].values.tolist(), "camps": camps,
      "total": total, "gini": float(gini), "fragile": sorted(fragile.claim), "moves": moves.to_dict("index"),
      "seen": {name: len(edges) for name, edges in seen.items()}, "dropped": dropped,
      "halfway": halfway, "turned": sorted(turned.claim), "endpoint": ENDPOINT,
      "weeks": weeks.reset_index().values.tolist()}`
    ;({ executed, found } = await execute(notebook.cells, findings, { TMPDIR: temporary }))
  })

  test('finds the contested claims, to the wei', () => {
    expect(found.contested).toEqual(
      contested.map(({ id, counterId }) => [labelOf(id), formatEther(stakedOn(id)), formatEther(stakedOn(counterId))]),
    )
  })

  test('finds the camps that the sample was made with', () => {
    const account = (name) => `ethereum:0x${keccak256(toHex(`stakegraph:${name}`)).slice(-40)}`
    const made = Object.entries(CAMPS).map(([camp, size]) =>
      Array.from({ length: size }, (_, i) => account(`${camp} ${i + 1}`)),
    )
    const sorted = (camps) => camps.map((camp) => camp.toSorted()).sort()
    expect(sorted(found.camps)).toEqual(sorted(made))
  })

  test('measures concentration, and finds the verdicts that one account decides', () => {
    const values = accounts.map((account) => heldBy(account))
    const gaps = sum(values.flatMap((a) => values.map((b) => (a > b ? a - b : b - a))))
    expect(parseEther(found.total)).toBe(sum(values))
    expect(found.gini).toBeCloseTo(Number(gaps) / Number(2n * BigInt(values.length) * sum(values)), 12)
    const fragile = contested.filter(({ id, counterId }) => {
      const [winner, loser] = stakedOn(id) > stakedOn(counterId) ? [id, counterId] : [counterId, id]
      return accounts.some((account) => stakedOn(winner) - heldBy(account, winner) < stakedOn(loser))
    })
    expect(found.fragile).toEqual(labels(fragile))
  })

  test('gives the prices that the contract logged', () => {
    expect(Object.keys(found.moves).sort()).toEqual(['Python', 'Rust', 'SQLite', 'TypeScript'])
    for (const [label, { changes, peak, last }] of Object.entries(found.moves)) {
      const logged = prices
        .filter(({ termId, curveId }) => curveId === 2n && labelOf(termId) === label)
        .map(({ sharePrice }) => sharePrice)
      expect([changes, parseEther(peak), parseEther(last)]).toEqual([
        logged.length,
        logged.find((price) => logged.every((other) => price >= other)),
        logged.at(-1),
      ])
    }
  })

  test('shows what each lens sees', () => {
    const keywords = atoms.find(({ text }) => text === 'https://schema.org/keywords').id
    const tags = triples.filter(({ predicateId }) => predicateId === keywords)
    const rejected = tags.filter(({ id, counterId }) => stakedOn(id) <= stakedOn(counterId))
    const held = (camp) => tags.filter(({ id }) => camp.some((account) => holdersOf(id).has(account))).length
    expect(found.seen).toEqual({
      'every claim': tags.length,
      'more for than against': tags.length - rejected.length,
      'at least 10 tokens for': tags.filter(({ id }) => stakedOn(id) >= parseEther('10')).length,
      ...Object.fromEntries(found.camps.map((camp, i) => [`held by camp ${i + 1}`, held(camp)])),
    })
    expect(found.dropped).toEqual(labels(rejected).map((label) => label.replace('has tag', 'is')))
  })

  test('finds the verdicts that turned', () => {
    const earlier = prices.filter(({ time }) => time.slice(0, 10) <= found.halfway)
    const then = (id) =>
      sum([1n, 2n].map((curve) => earlier.findLast((e) => e.termId === id && e.curveId === curve)?.totalAssets ?? 0n))
    const turned = contested.filter(
      ({ id, counterId }) => then(id) > then(counterId) !== stakedOn(id) > stakedOn(counterId),
    )
    expect(found.turned).toEqual(labels(turned))
  })

  test('sums the whole history by week from Parquet, to the wei', () => {
    const monday = (time) => new Date(Date.parse(time) - ((new Date(time).getUTCDay() + 6) % 7) * 86_400_000)
    const trades = events
      .filter(({ name }) => name === 'Deposited' || name === 'Redeemed')
      .map(({ name, time, sender, receiver, assets, assetsAfterFees }) => ({
        week: monday(time).toISOString().slice(0, 10),
        ...(name === 'Deposited'
          ? { account: receiver, put: assetsAfterFees, taken: 0n }
          : { account: sender, put: 0n, taken: assets }),
      }))
    const expected = [...new Set(trades.map(({ week }) => week))].map((week) => {
      const own = trades.filter((trade) => trade.week === week)
      const active = [...new Set(own.map(({ account }) => account))]
      const returning = active.filter((account) => trades.find((trade) => trade.account === account).week < week)
      const totals = [sum(own.map(({ put }) => put)), sum(own.map(({ taken }) => taken))]
      return [`${week} 00:00:00+00:00`, ...totals, active.length, returning.length]
    })
    expect(expected.length).toBeGreaterThan(1)
    expect(
      found.weeks.map(([week, put, taken, ...counts]) => [week, parseEther(put), parseEther(taken), ...counts]),
    ).toEqual(expected)
  })

  test('draws six charts, and prints what the committed copy shows, with no warning', () => {
    expect(outputs(executed).filter(({ data }) => data?.['image/png'])).toHaveLength(6)
    expect(printedBy(executed)).toBe(printedBy(notebook.cells))
    expect(outputs(executed).filter(({ name }) => name === 'stderr')).toEqual([])
  })

  test('stops its server and removes its store', async () => {
    await expect(fetch(found.endpoint)).rejects.toThrow()
    expect(readdirSync(temporary, { recursive: true }).filter((name) => name.includes('graph.sqlite'))).toEqual([])
  })
})

test('with STAKEGRAPH_ENDPOINT it reads that store', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample', ipfs: false, toBlock: 100 })
  const token = 'a-token-for-this-test-only'
  const { url } = await graph.serve({ port: 0, token })
  const opening = notebook.cells.slice(0, notebook.cells.findIndex(({ source }) => source.includes('sizes.T')) + 1)
  const env = { STAKEGRAPH_ENDPOINT: new URL('/sparql', url).href, STAKEGRAPH_TOKEN: token }
  const { found } = await execute(opening, '[int(sizes["count"]["Triple"]), stop_server]', env)
  expect(found).toEqual([events.filter(({ name, block }) => name === 'TripleCreated' && block <= 100).length, null])
})

test('the committed notebook holds no path or port of the machine that ran it', () => {
  const text = committed.replace(/"image\/png": ".*"/g, '')
  expect(text).not.toMatch(/\/(tmp|home|usr|Users)\/|127\.0\.0\.1:\d|iopub/)
})
