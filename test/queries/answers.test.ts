import { Store } from 'oxigraph'
import { formatEther, parseEther } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openGraph, shippedQueries } from '../../src/index.js'
import { bindParams } from '../../src/queries/params.js'
import { EVERYDAY } from '../support/everyday-answers.js'
import { exported } from '../support/rdf-checks.js'
import {
  atoms,
  events,
  holdersOf,
  labelOf,
  positions,
  profitOf,
  redeemValueOf,
  stakedOn,
  sum,
  triples,
} from '../support/sample-facts.js'

const ACCOUNT = 'ethereum:0xb502bfe93ebe86ccb96c0b2d0f096ad9087f830f'

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0)
/** Largest `first` on top, then ascending by the other keys. */
const ranked = (rows, first, ...others) =>
  rows.toSorted((a, b) => others.reduce((order, key) => order || compare(a[key], b[key]), compare(b[first], a[first])))
const grouped = (rows, keyOf) =>
  [...new Set(rows.map(keyOf))].map((key) => [key, rows.filter((row) => keyOf(row) === key)])
const names = (term) => (id) => id === term || labelOf(id) === term
const sides = (triple) => ({ support: stakedOn(triple.id), opposition: stakedOn(triple.counterId) })
const claims = triples.map((triple) => ({ claim: labelOf(triple.id), ...sides(triple), id: triple.id }))
const members = (predicate) => triples.filter((triple) => names(predicate)(triple.predicateId))
const atomOf = (account) => atoms.find(({ text }) => `ethereum:${text.toLowerCase()}` === account)
// Such a value is computed in floating point.
const approximately = ({ value, ...row }) => ({ ...row, value: expect.closeTo(Number(formatEther(value)), 9) })

/** What each query should answer, worked out in plain JavaScript. */
const EXPECTED = {
  'top-claims': () => ranked(claims, 'support', 'id'),

  'contested-claims': ({ minimum }) => {
    const rows = claims.map((row) => ({
      ...row,
      weaker: [row.support, row.opposition].sort(compare)[0],
      percentAgainst: Math.round((100 * Number(row.opposition)) / Number(row.support + row.opposition)),
    }))
    const contested = rows.filter(({ weaker }) => weaker > parseEther(minimum))
    return ranked(contested, 'weaker', 'id').map(({ weaker, ...row }) => row)
  },

  'claims-about': ({ term }) => {
    const about = triples.filter(({ subjectId, objectId }) => [subjectId, objectId].some(names(term)))
    const rows = about.flatMap(({ id, counterId }) =>
      positions
        .filter(({ termId }) => termId === id || termId === counterId)
        .map(({ termId, account, value, curve }) => {
          return { claim: labelOf(id), stance: termId === id ? 'for' : 'against', account, value, curve, id }
        }),
    )
    return ranked(rows, 'value', 'id', 'stance', 'curve', 'account').map(approximately)
  },

  portfolio: () => {
    const held = positions.filter(({ account }) => account === ACCOUNT)
    const rows = held.map((position) => {
      const { termId: id, value, shares, curve } = position
      const [redeemValue, termProfit] = [redeemValueOf(position), profitOf(ACCOUNT, id).profit]
      return { label: labelOf(id), value, shares, curve, id, redeemValue, termProfit, migrated: null }
    })
    return ranked(rows, 'value', 'id', 'curve').map(approximately)
  },

  'profit-and-loss': () => {
    const traded = events.filter(({ receiver }) => `ethereum:${receiver?.toLowerCase()}` === ACCOUNT)
    const rows = [...new Set(traded.map(({ termId }) => termId))].map((id) => {
      return {
        label: labelOf(id),
        ...profitOf(ACCOUNT, id),
        migrated: null,
        accountProfit: profitOf(ACCOUNT).profit,
        id,
      }
    })
    return ranked(rows, 'profit', 'id')
  },

  leaderboard: () => {
    const accounts = new Set(events.flatMap(({ receiver }) => (receiver ? `ethereum:${receiver.toLowerCase()}` : [])))
    const rows = [...accounts].map((account) => ({ account, ...profitOf(account), migratedHoldings: 0 }))
    return ranked(rows, 'profit', 'account')
  },

  'list-members': ({ list, predicate }) => {
    const listed = members(predicate).filter(({ objectId }) => names(list)(objectId))
    return ranked(
      listed.map((triple) => ({ ...triple, ...sides(triple) })),
      'support',
      'id',
    ).map(({ subjectId, support, opposition }) => ({ member: labelOf(subjectId), support, opposition, id: subjectId }))
  },

  'largest-lists': ({ predicate }) => {
    const rows = grouped(members(predicate), (triple) => triple.objectId).map(([id, listed]) => {
      return { list: labelOf(id), members: new Set(listed.map((triple) => triple.subjectId)).size, id }
    })
    return ranked(rows, 'members', 'id')
  },

  'follow-reach': () => {
    const follows = [...members('follow'), ...members('follows')]
    const reached = new Set([atomOf(ACCOUNT).id])
    for (const id of reached) for (const edge of follows) if (edge.subjectId === id) reached.add(edge.objectId)
    expect(reached.size).toBeGreaterThan(3)
    const rows = [...reached].slice(1).map((id) => ({ label: labelOf(id), id }))
    return rows.sort((a, b) => compare(a.label, b.label))
  },

  following: () => {
    const staked = members('follow').filter(
      ({ id, subjectId }) => labelOf(subjectId) === 'I' && holdersOf(id).has(ACCOUNT),
    )
    const rows = staked.map(({ id, objectId }) => ({
      label: labelOf(objectId),
      followers: holdersOf(id).size,
      id: objectId,
    }))
    return ranked(rows, 'followers', 'id')
  },

  'largest-stakers': () => {
    const rows = grouped(positions, ({ account }) => account).map(([account, held]) => {
      return { account, value: sum(held.map(({ value }) => value)), positions: held.length }
    })
    return ranked(rows, 'value', 'account')
  },

  'stake-alike': ({ maxHolders }) => {
    const crowds = [...new Set(positions.map(({ termId }) => termId))].map(holdersOf)
    const shared = crowds.filter((holders) => holders.has(ACCOUNT) && holders.size <= Number(maxHolders))
    const others = shared.flatMap((holders) => [...holders]).filter((account) => account !== ACCOUNT)
    const rows = grouped(others, (account) => account).map(([other, { length }]) => ({ other, sharedTerms: length }))
    return ranked(rows, 'sharedTerms', 'other')
  },

  'duplicate-atoms': () => {
    const rows = grouped(atoms, ({ label }) => label.toLowerCase()).map(([name, alike]) => {
      return { name, atoms: alike.length, staked: sum(alike.map(({ id }) => stakedOn(id))) }
    })
    return ranked(
      ranked(
        rows.filter((row) => row.atoms > 1),
        'staked',
        'name',
      ),
      'atoms',
    )
  },

  'price-history': ({ term }) =>
    events
      .filter(({ name, termId }) => name === 'SharePriceChanged' && names(term)(termId))
      .map(({ time, block, curveId, sharePrice, totalAssets, termId }) => {
        return {
          time: new Date(time),
          block,
          curve: Number(curveId),
          price: sharePrice,
          assets: totalAssets,
          id: termId,
        }
      })
      .reverse(),

  'daily-activity': () => {
    const rows = grouped(events, ({ time }) => time.slice(0, 10)).map(([day, happened]) => {
      const named = (name) => happened.filter((event) => event.name === name)
      return {
        day,
        deposits: named('Deposited').length,
        deposited: sum(named('Deposited').map((event) => event.assetsAfterFees)),
        redemptions: named('Redeemed').length,
        redeemed: sum(named('Redeemed').map((event) => event.assets)),
        atoms: named('AtomCreated').length,
        triples: named('TripleCreated').length,
      }
    })
    return ranked(rows, 'day')
  },

  search: ({ text }) => {
    const found = atoms.filter(({ label }) => label.toLowerCase().includes(text.toLowerCase()))
    const rows = found.map(({ id, label }) => ({
      label,
      kind: 'jsonld',
      staked: stakedOn(id),
      holders: holdersOf(id).size,
      id,
    }))
    return ranked(rows, 'staked', 'id')
  },
  'same-things'() {
    const shared = atoms.flatMap((atom) => [
      ...new Set(linksOf(atom).map((link) => link.replace(/^https?:\/\/(www\.)?|\/$/g, ''))),
    ])
    const rows = [...new Set(shared)].map((link) => ({
      shared: link,
      atoms: shared.filter((other) => other === link).length,
    }))
    return ranked(
      rows.filter((row) => row.atoms > 1),
      'atoms',
      'shared',
    )
  },
  'same-as'({ term }) {
    const starts = atoms.filter(({ label }) => label === term)
    const same = atoms.filter((atom) =>
      starts.some((start) => start !== atom && linksOf(start).some((link) => linksOf(atom).includes(link))),
    )
    return ranked(
      same.map(({ id, label }) => ({ label, staked: stakedOn(id), id })),
      'staked',
      'id',
    )
  },
}

function linksOf({ text }) {
  const address = /0x[0-9a-f]{40}$/i.exec(text)?.[0]
  if (!text.startsWith('{'))
    return address ? [`ethereum:${address.toLowerCase()}`] : /^https?:/.test(text) ? [text] : []
  const { url = [], sameAs = [] } = JSON.parse(text)
  return [url, sameAs].flat().filter(Boolean)
}

const examplesOf = ({ params }) => Object.fromEntries(params.map((p) => [p.name, p.default ?? p.example]))
const idOf = (label) => atoms.find((atom) => atom.label === label).id
// These have their known answers beside the tests of the source or import that they read.
const NEED_OTHER_DATA = ['attestations-about', 'attested-claims', 'drafts-on-chain', 'entities-on-chain']
const OF_RANKINGS = ['follows', 'trusted-claims']
// Its answers are in test/engine/text-search.slow.test.ts. No other engine has the index that it reads.
const OF_THE_INDEX = ['find']
const CASES = [
  ...shippedQueries()
    .filter(
      ({ name }) => ![...NEED_OTHER_DATA, ...OF_RANKINGS, ...OF_THE_INDEX, ...Object.keys(EVERYDAY)].includes(name),
    )
    .map(({ name }) => [name, {}]),
  ['contested-claims', { minimum: '20' }],
  ['claims-about', { term: idOf('C++') }],
  ['claims-about', { term: 'Python' }],
  ['list-members', { list: idOf('data science') }],
  ['list-members', { list: 'C', predicate: 'is written in' }],
  ['largest-lists', { predicate: idOf('is written in') }],
  ['stake-alike', { maxHolders: '3' }],
  ['price-history', { term: 'Rust is better than C++' }],
  ['search', { text: 'c++' }],
]

const graph = await openGraph()
beforeAll(() => graph.sync({ network: 'sample', ipfs: false }))
afterAll(() => graph.close())

test.each(CASES)('%s with %j answers as the contract and its logs do', async (name, given) => {
  const query = shippedQueries().find((candidate) => candidate.name === name)
  const params = { ...examplesOf(query), ...given }
  const inTokens = (value) => (typeof value === 'bigint' ? formatEther(value) : value)
  const expected = EXPECTED[name](params).map((row) =>
    Object.fromEntries(Object.entries(row).map(([key, value]) => [key, inTokens(value)])),
  )
  expect(expected).not.toEqual([])
  expect(await graph.rows(name, { params, amounts: 'string', limit: 10_000 })).toEqual(expected)
  const limit = Number(/LIMIT (\d+)\s*$/.exec(query.text)[1])
  expect(await graph.rows(name, { params, amounts: 'string' })).toEqual(expected.slice(0, limit))
})

test('plain Oxigraph gives the same answers from an export and the files as they are', async () => {
  const plain = new Store()
  plain.load(await exported(graph, 'ntriples', { derived: true }), { format: 'application/n-triples' })
  for (const query of shippedQueries().filter(({ name }) => !OF_THE_INDEX.includes(name))) {
    const params = examplesOf(query)
    const terms = bindParams(params, query)
    const text = query.text.replace(/\$(\w+)/g, (_, name) => terms[name])
    const ours = await graph.query(query.name, { params, format: 'json' })
    expect(JSON.parse(plain.query(text, { results_format: 'json' })), query.name).toEqual(JSON.parse(ours))
  }
})
