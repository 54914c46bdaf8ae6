import { toEventSelector } from 'viem/utils'
import type { Log } from '../../transport/logs/log.js'
import type { Figures } from '../fees/figures.js'

/** A vault: a term's id as it reads in `sg:termId`, and a curve. */
export interface VaultRef {
  term: string
  curve: number
}

export interface TradeEvent extends VaultRef {
  type: 'deposit' | 'redeem'
  sender: string
  receiver: string
  /** What entered the vault or reached the receiver, after fees. */
  assets: bigint
  shares: bigint
  fee: bigint
  /** The holder's shares afterwards. */
  balance: bigint
  /** 1.x deposits only. */
  isTriple?: boolean
}

export interface ContextEvent {
  type: 'context'
  term: string
  registrant: string
  uris: Uint8Array[]
}

export type IntuitionEvent =
  | { type: 'atom'; term: string; creator: string; wallet: string; data: Uint8Array }
  | { type: 'triple'; term: string; creator: string; subject: string; predicate: string; object: string }
  | ({ type: 'price'; price: bigint; assets: bigint; shares: bigint } & VaultRef)
  | TradeEvent
  | ContextEvent
  | { type: 'fees'; figures: Figures }
  | { type: 'admin' | 'bonus'; value: string; old: string }

export interface EventKind {
  signature: string
  family: 'v1' | 'v2'
  topics: number
  /** The words of data that are always there. */
  words: number
  read(log: Log): IntuitionEvent
}

/** The 1.x pro-rata vault has no curve id on chain, and registries count from 1. */
export const PRO_RATA = 0

// Slicing fixed words is about 17 times as fast as viem's decoder; a test checks that the two agree.
const hex = (log: Log, word: number): string => `0x${log.data.slice(2 + word * 64, 66 + word * 64)}`
const uint = (log: Log, word: number): bigint => BigInt(hex(log, word))
const topic = (log: Log, index: number): string => log.topics[index]!
const address = (word: string): string => `0x${word.slice(26)}`
const decimal = (word: string): string => BigInt(word).toString()

function small(word: string, what: string): number {
  const value = Number(word)
  if (!Number.isSafeInteger(value)) throw new Error(`its ${what} is out of range`)
  return value
}

/** The bytes that `word` points at, counting from the word `base`. */
function bytes(log: Log, word: number, base = 0): Uint8Array {
  const start = 2 + base * 64 + small(hex(log, word), 'data offset') * 2
  const end = start + 64 + small(`0x${log.data.slice(start, start + 64)}`, 'data length') * 2
  if (end > log.data.length) throw new Error('its data is cut short')
  return Buffer.from(log.data.slice(start + 64, end), 'hex')
}

function bytesList(log: Log, word: number): Uint8Array[] {
  const first = small(hex(log, word), 'data offset') / 32 + 1
  const length = small(hex(log, first - 1), 'list length')
  let room = log.data.length / 2
  if ((first + length) * 32 > room) throw new Error('its data is cut short')
  return Array.from({ length }, (_, i) => {
    const item = bytes(log, first + i, first)
    room -= item.length
    if (room < 0) throw new Error('its items overlap')
    return item
  })
}

/** 1.x trades start alike; `curve` is the word that holds the curve id, in the events that have one. */
const v1Trade = (type: 'deposit' | 'redeem', words: { curve?: number; isTriple?: number }) => (log: Log) => ({
  type,
  sender: address(topic(log, 1)),
  receiver: address(topic(log, 2)),
  balance: uint(log, 0),
  assets: uint(log, 1),
  shares: uint(log, 2),
  fee: uint(log, 3),
  term: decimal(hex(log, 4)),
  curve: words.curve === undefined ? PRO_RATA : small(hex(log, words.curve), 'curve id'),
  isTriple: words.isTriple !== undefined && uint(log, words.isTriple) !== 0n,
})

const price = (log: Log, term: string, curve: number): IntuitionEvent => ({
  type: 'price',
  term,
  curve,
  price: uint(log, 0),
  assets: uint(log, 1),
  shares: uint(log, 2),
})

const v2Trade = (log: Log, type: 'deposit' | 'redeem', assets: bigint, fee: bigint, shares: number): TradeEvent => ({
  type,
  sender: address(topic(log, 1)),
  receiver: address(topic(log, 2)),
  term: topic(log, 3),
  curve: small(hex(log, 0), 'curve id'),
  assets,
  fee,
  shares: uint(log, shares),
  // The ABI calls it totalShares, but it is the account's balance, not the vault's.
  balance: uint(log, shares + 1),
})

type Row = [signature: string, topics: number, words: number, read: EventKind['read']]

const V1: Row[] = [
  [
    'AtomCreated(address,address,bytes,uint256)',
    3,
    3,
    (log) => ({
      type: 'atom',
      creator: address(topic(log, 1)),
      wallet: address(topic(log, 2)),
      data: bytes(log, 0),
      term: decimal(hex(log, 1)),
    }),
  ],
  [
    'TripleCreated(address,uint256,uint256,uint256,uint256)',
    2,
    4,
    (log) => ({
      type: 'triple',
      creator: address(topic(log, 1)),
      subject: decimal(hex(log, 0)),
      predicate: decimal(hex(log, 1)),
      object: decimal(hex(log, 2)),
      term: decimal(hex(log, 3)),
    }),
  ],
  [
    'Deposited(address,address,uint256,uint256,uint256,uint256,uint256,bool,bool)',
    3,
    7,
    v1Trade('deposit', { isTriple: 5 }),
  ],
  ['Redeemed(address,address,uint256,uint256,uint256,uint256,uint256)', 3, 5, v1Trade('redeem', {})],
  [
    'DepositedCurve(address,address,uint256,uint256,uint256,uint256,uint256,uint256,bool,bool)',
    3,
    8,
    v1Trade('deposit', { curve: 5, isTriple: 6 }),
  ],
  [
    'RedeemedCurve(address,address,uint256,uint256,uint256,uint256,uint256,uint256)',
    3,
    6,
    v1Trade('redeem', { curve: 5 }),
  ],
  ['SharePriceChanged(uint256,uint256,uint256,uint256)', 2, 3, (log) => price(log, decimal(topic(log, 1)), PRO_RATA)],
  [
    'SharePriceChangedCurve(uint256,uint256,uint256,uint256,uint256)',
    3,
    3,
    (log) => price(log, decimal(topic(log, 1)), small(topic(log, 2), 'curve id')),
  ],
  [
    'AdminSet(address,address)',
    3,
    0,
    (log) => ({ type: 'admin', value: address(topic(log, 1)), old: address(topic(log, 2)) }),
  ],
  // 1.5 renamed this setter.
  ...['AtomDepositFractionOnTripleCreationSet', 'TotalAtomDepositsOnTripleCreationSet'].map(
    (name): Row => [
      `${name}(uint256,uint256)`,
      1,
      2,
      (log) => ({ type: 'bonus', value: decimal(hex(log, 0)), old: decimal(hex(log, 1)) }),
    ],
  ),
]

const fees = (figures: Figures): IntuitionEvent => ({ type: 'fees', figures })

/** The setters of what a redemption depends on. They log only the new values. */
const FEE_CHANGES: Row[] = [
  [
    'VaultFeesUpdated(uint256,uint256,uint256)',
    1,
    3,
    (log) => fees({ rates: { protocolFee: decimal(hex(log, 2)), exitFee: decimal(hex(log, 1)) } }),
  ],
  [
    'GeneralConfigUpdated(address,address,uint256,address,uint256,uint256,uint256,uint256)',
    4,
    5,
    (log) => fees({ general: { feeDenominator: decimal(hex(log, 0)), feeThreshold: decimal(hex(log, 4)) } }),
  ],
  [
    'BondingCurveConfigUpdated(address,uint256)',
    2,
    1,
    (log) => fees({ registry: { address: address(topic(log, 1)), defaultCurveId: Number(hex(log, 0)) } }),
  ],
]

const V2: Row[] = [
  [
    'AtomCreated(address,bytes32,bytes,address)',
    3,
    3,
    (log) => ({
      type: 'atom',
      creator: address(topic(log, 1)),
      term: topic(log, 2),
      data: bytes(log, 0),
      wallet: address(hex(log, 1)),
    }),
  ],
  [
    'TripleCreated(address,bytes32,bytes32,bytes32,bytes32)',
    3,
    3,
    (log) => ({
      type: 'triple',
      creator: address(topic(log, 1)),
      term: topic(log, 2),
      subject: hex(log, 0),
      predicate: hex(log, 1),
      object: hex(log, 2),
    }),
  ],
  [
    'Deposited(address,address,bytes32,uint256,uint256,uint256,uint256,uint256,uint8)',
    4,
    6,
    (log) => {
      const afterFees = uint(log, 2)
      return v2Trade(log, 'deposit', afterFees, uint(log, 1) - afterFees, 3)
    },
  ],
  [
    'Redeemed(address,address,bytes32,uint256,uint256,uint256,uint256,uint256,uint8)',
    4,
    6,
    (log) => v2Trade(log, 'redeem', uint(log, 3), uint(log, 4), 1),
  ],
  [
    'SharePriceChanged(bytes32,uint256,uint256,uint256,uint256,uint8)',
    3,
    4,
    (log) => price(log, topic(log, 1), small(topic(log, 2), 'curve id')),
  ],
  [
    'AtomContextRegistered(bytes32,address,bytes[])',
    3,
    2,
    (log) => ({ type: 'context', term: topic(log, 1), registrant: address(topic(log, 2)), uris: bytesList(log, 0) }),
  ],
  ...FEE_CHANGES,
]

/** Every event that the graph needs, by its first topic. */
export const EVENTS: ReadonlyMap<string, EventKind> = new Map(
  (['v1', 'v2'] as const).flatMap((family) =>
    (family === 'v1' ? V1 : V2).map(([signature, topics, words, read]): [string, EventKind] => [
      toEventSelector(signature),
      { signature, family, topics, words, read },
    ]),
  ),
)

export const FEE_TOPICS: readonly string[] = FEE_CHANGES.map(([signature]) => toEventSelector(signature))

export function v2Topic(name: string): string {
  return toEventSelector(V2.find(([signature]) => signature.startsWith(`${name}(`))![0])
}

/** Throws, with the cause as a clause, when the log does not have its event's shape. */
export function decode(kind: EventKind, log: Log): IntuitionEvent {
  if (log.topics.length !== kind.topics) throw new Error(`it has ${log.topics.length} topics, not ${kind.topics}`)
  if (log.data.length < 2 + kind.words * 64) throw new Error('its data is cut short')
  return kind.read(log)
}
