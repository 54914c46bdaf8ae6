// What each everyday query should answer on the sample, worked out in plain JavaScript from the contract's own facts.
import { formatEther } from 'viem'
import { expect } from 'vitest'
import { atoms, events, holdersOf, labelOf, positions, redeemValueOf, stakedOn, sum, triples } from './sample-facts.js'

export const SAMPLE = 'urn:stakegraph:31337:0x41faf84994e8f04cac0b7cb102098c936536b698'

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0)
/** By these keys in turn. A key that starts with "-" descends. */
const sorted = (rows, ...keys) =>
  rows.toSorted((a, b) =>
    keys.reduce(
      (order, key) => order || (key[0] === '-' ? compare(b[key.slice(1)], a[key.slice(1)]) : compare(a[key], b[key])),
      0,
    ),
  )
const iri = (address) => `ethereum:${address.toLowerCase()}`
// Such a value is computed in floating point.
const approximately = ({ value, ...row }) => ({ ...row, value: expect.closeTo(Number(formatEther(value)), 9) })
const totalOf = (held) => sum(held.map(({ value }) => value))

const IDS = [...atoms.map(({ id }) => id), ...triples.flatMap(({ id, counterId }) => [id, counterId])]
const named = (text) => IDS.filter((id) => id === text.toLowerCase() || labelOf(id) === text)
const dataOf = (id) => atoms.find((atom) => atom.id === id)?.text
const counterOf = (id) => triples.find((triple) => triple.id === id)?.counterId
const sidesOf = (text) =>
  named(text).flatMap((id) => [[id, id, 'for'], ...(counterOf(id) ? [[id, counterOf(id), 'against']] : [])])
const stakes = ({ id, counterId }) => ({ support: stakedOn(id), opposition: stakedOn(counterId) })

function kindOf(id) {
  const data = dataOf(id)
  if (!data) return counterOf(id) ? 'triple' : 'counter-triple'
  return { '{': 'jsonld', 0: 'account' }[data[0]] ?? (data.startsWith('https:') ? 'url' : 'text')
}

const summary = (id) => ({
  label: labelOf(id),
  kind: kindOf(id),
  staked: stakedOn(id),
  holders: holdersOf(id).size,
  id,
})

const creations = events.filter(({ name }) => name === 'AtomCreated' || name === 'TripleCreated')
const created = sorted(
  creations.map(({ termId, creator, time, block }) => ({
    ...summary(termId),
    created: new Date(time),
    block,
    creator: iri(creator),
  })),
  '-block',
  'id',
)

const trades = events.filter(({ name }) => name === 'Deposited' || name === 'Redeemed').reverse()
const trade = ({ name, time, assets, assetsAfterFees, curveId, block }) => ({
  time: new Date(time),
  action: name === 'Deposited' ? 'deposit' : 'redemption',
  assets: assetsAfterFees ?? assets,
  curve: Number(curveId),
  block,
})

/** Each pair of a follower and the account followed, by the triples that `isShown` passes. */
export function followPairs(isShown = (_triple) => true) {
  const follows = triples.filter(
    (triple) => dataOf(triple.predicateId) === 'https://schema.org/FollowAction' && isShown(triple),
  )
  return follows.flatMap(({ id, counterId, subjectId, objectId }) =>
    [...holdersOf(id)]
      .filter((holder) => dataOf(subjectId) === 'I' || iri(dataOf(subjectId)) === holder)
      .filter((holder) => !holdersOf(counterId).has(holder))
      .map((holder) => [holder, iri(dataOf(objectId))])
      .filter(([from, to]) => from !== to),
  )
}

export const EVERYDAY = {
  term({ term }) {
    const bare = (url) => url?.replace(/\/$/, '')
    const matches = ({ text }) =>
      text === term ||
      (text[0] === '{' ? bare(JSON.parse(text).url) === bare(term) : /^0x/.test(text) && iri(text) === iri(term))
    const rows = [...new Set([...named(term), ...atoms.filter(matches).map(({ id }) => id)])].map((id) => {
      const { creator, time } = creations.find(({ termId }) => termId === id || counterOf(termId) === id)
      const { sharePrice } = events.findLast(
        (e) => e.name === 'SharePriceChanged' && e.termId === id && e.curveId === 1n,
      )
      const opposition = counterOf(id) ? stakedOn(counterOf(id)) : null
      return {
        ...summary(id),
        opposition,
        price: sharePrice,
        created: new Date(time),
        creator: iri(creator),
        source: SAMPLE,
      }
    })
    return sorted(rows, '-staked', 'id')
  },

  holders({ term }) {
    const rows = sidesOf(term).flatMap(([id, side, stance]) =>
      [...holdersOf(side)].map((account) => {
        const value = totalOf(positions.filter((held) => held.termId === side && held.account === account))
        return { account, stance, value, label: labelOf(id), id }
      }),
    )
    return sorted(rows, '-value', 'id', 'stance', 'account').map(approximately)
  },

  position({ account, term }) {
    const rows = sidesOf(term).flatMap(([id, side, stance]) =>
      positions
        .filter((held) => held.termId === side && held.account === iri(account))
        .map((held) => {
          const { curve, shares, value } = held
          return { label: labelOf(id), stance, curve, shares, value, redeemValue: redeemValueOf(held), id }
        }),
    )
    return sorted(rows, '-value').map(approximately)
  },

  'newest-terms': () => created,

  'created-by': ({ account }) =>
    created.filter(({ creator }) => creator === iri(account)).map(({ creator, ...row }) => row),

  'top-terms': () => sorted(IDS.map(summary), '-staked', 'id'),

  triple({ subject, predicate, object }) {
    const [s, p, o] = [subject, predicate, object].map(named)
    const found = triples.filter((t) => s.includes(t.subjectId) && p.includes(t.predicateId) && o.includes(t.objectId))
    const rows = found.map((t) => ({ claim: labelOf(t.id), ...stakes(t), holders: holdersOf(t.id).size, id: t.id }))
    return sorted(rows, '-support', 'id')
  },

  'triples-by-predicate'({ predicate }) {
    const ids = named(predicate)
    const rows = triples
      .filter(({ predicateId }) => ids.includes(predicateId))
      .map((t) => ({ subject: labelOf(t.subjectId), object: labelOf(t.objectId), ...stakes(t), id: t.id }))
    return sorted(rows, '-support', 'id')
  },

  activity: () =>
    trades.map((e) => ({ ...trade(e), label: labelOf(e.termId), account: iri(e.receiver), id: e.termId })),

  'term-activity'({ term }) {
    const sides = sidesOf(term)
    return trades.flatMap((e) =>
      sides
        .filter(([, side]) => side === e.termId)
        .map(([id, , stance]) => ({ ...trade(e), stance, account: iri(e.receiver), id })),
    )
  },

  'account-activity': ({ account }) =>
    trades
      .map((e) => ({
        ...trade(e),
        label: labelOf(e.termId),
        sender: iri(e.sender),
        receiver: iri(e.receiver),
        id: e.termId,
      }))
      .filter(({ sender, receiver }) => [sender, receiver].includes(iri(account))),

  followers({ account }) {
    const followers = followPairs().flatMap(([from, to]) => (to === iri(account) ? [from] : []))
    return [...new Set(followers)].sort().map((follower) => ({ follower }))
  },

  'circle-backs'({ account }) {
    const circle = followPairs().flatMap(([from, to]) => (from === iri(account) ? [to] : []))
    const rows = IDS.flatMap((id) => {
      const held = positions.filter((position) => position.termId === id && circle.includes(position.account))
      const backers = new Set(held.map((position) => position.account)).size
      return backers > 0 ? [{ label: labelOf(id), backers, value: totalOf(held), id }] : []
    })
    return sorted(rows, '-backers', '-value', 'id').map(approximately)
  },
}

/** The same with amounts as `graph.rows` gives them under `amounts: 'string'`. */
export const everydayAnswer = (name, params = {}) =>
  EVERYDAY[name](params).map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([key, value]) => [key, typeof value === 'bigint' ? formatEther(value) : value]),
    ),
  )
