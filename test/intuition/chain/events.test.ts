import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { decodeEventLog, toHex } from 'viem'
import { expect, test } from 'vitest'
import { decode, EVENTS } from '../../../src/intuition/chain/events.js'
import { parseLog } from '../../../src/transport/logs/parse-log.js'

const EXPECTED = {
  AtomCreated: (a) => ({ type: 'atom', term: a.termId, creator: a.creator, wallet: a.atomWallet, data: a.atomData }),
  TripleCreated: (a) => ({
    type: 'triple',
    term: a.termId,
    creator: a.creator,
    subject: a.subjectId,
    predicate: a.predicateId,
    object: a.objectId,
  }),
  SharePriceChanged: (a) => ({
    ...vault(a),
    type: 'price',
    price: a.sharePrice,
    assets: a.totalAssets,
    shares: a.totalShares,
  }),
  Deposited: (a) => ({ ...trade(a), type: 'deposit', assets: a.assetsAfterFees, fee: a.assets - a.assetsAfterFees }),
  Redeemed: (a) => ({ ...trade(a), type: 'redeem', assets: a.assets, fee: a.fees }),
}
const vault = (a) => ({ term: a.termId, curve: Number(a.curveId) })
const trade = (a) => ({ ...vault(a), sender: a.sender, receiver: a.receiver, shares: a.shares, balance: a.totalShares })
const lower = (event) =>
  Object.fromEntries(
    Object.entries(event).map(([key, value]) => [key, typeof value === 'string' ? value.toLowerCase() : value]),
  )

test("reads each v2 event as viem does with the contract's own ABI", () => {
  const lines = gunzipSync(readFileSync('sample/logs.ndjson.gz')).toString().trim().split('\n')
  const seen = new Set()
  for (const raw of lines.map((line) => JSON.parse(line))) {
    const kind = EVENTS.get(raw.topics[0])
    if (!kind) continue
    const { eventName, args } = decodeEventLog({ abi: MultiVaultAbi, ...raw })
    const event = decode(kind, parseLog(raw))
    expect(event.data ? { ...event, data: toHex(event.data) } : event).toEqual(lower(EXPECTED[eventName](args)))
    seen.add(eventName)
  }
  expect([...seen].sort()).toEqual(Object.keys(EXPECTED).sort())
})
