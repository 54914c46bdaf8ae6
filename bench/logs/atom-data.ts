import { CID } from 'multiformats/cid'
import { create as createDigest } from 'multiformats/hashes/digest'
import type { Random } from './random.js'

const SYLLABLES = 'ba be cor da del en fi gal ha in jo ka lu mar né no or pa qui ra sol ta ul ve wen xa yo zen'.split(
  ' ',
)
const TOPICS = (
  'Protocol Labs Finance Summit Wallet Network Studio Research Games Bridge Market Guild Music Agent Script Review ' +
  'Garden Oracle Privacy Workshop'
).split(' ')
const PROSE = (
  'a an the for with and of open shared small public community tool data people builds keeps helps about trust ' +
  'identity events on-chain reputation developers knowledge markets "curated" archive'
).split(' ')

const RAW_CODEC = 0x55
const SHA2_256 = 0x12

export interface Sort {
  sort: 'named' | 'pinned' | 'account' | 'url'
  share: number
  /** Absent for accounts, whose addresses the caller has. */
  data?: (random: Random) => string
}

/** The mix of atoms. More are inline than on mainnet: they stand for the pinned documents, which are not fetched. */
export const ATOM_MIX: readonly Sort[] = [
  { sort: 'named', share: 0.36, data: (random) => document(random, 'Thing', inventName(random)) },
  { sort: 'named', share: 0.04, data: (random) => document(random, 'Person', `${coin(random)} ${coin(random)}`) },
  { sort: 'named', share: 0.02, data: (random) => document(random, 'Organization', inventName(random)) },
  { sort: 'named', share: 0.1, data: (random) => inventName(random).toLowerCase() },
  { sort: 'pinned', share: 0.25, data: pinned },
  { sort: 'account', share: 0.15 },
  { sort: 'url', share: 0.08, data: (random) => `${site(random)}/${random.pick(TOPICS).toLowerCase()}` },
]

/** A schema.org document as Intuition's apps write it, with empty strings for what the user left out. */
export function document(random: Random, type: string, name: string): string {
  const words = Array.from({ length: 4 + random.below(24) }, () => random.pick(PROSE))
  return JSON.stringify({
    '@context': 'https://schema.org',
    '@type': type,
    name,
    description: random.chance(0.9) ? `${name} is ${words.join(' ')}.` : '',
    image: random.chance(0.5) ? `${site(random)}/${random.hex(8)}.png` : '',
    url: random.chance(0.6) ? site(random) : '',
  })
}

function coin(random: Random): string {
  const text = Array.from({ length: 2 + random.below(3) }, () => random.popular(SYLLABLES, 1.5)).join('')
  return text[0]!.toUpperCase() + text.slice(1)
}

export function inventName(random: Random): string {
  return random.chance(0.8) ? `${coin(random)} ${random.pick(TOPICS)}` : coin(random)
}

function site(random: Random): string {
  return `https://${coin(random).toLowerCase().replaceAll('é', 'e')}.example`
}

function pinned(random: Random): string {
  return `ipfs://${rawCid(Buffer.from(random.hex(32).slice(2), 'hex'))}`
}

export function rawCid(sha256: Uint8Array): string {
  return CID.createV1(RAW_CODEC, createDigest(SHA2_256, sha256)).toString()
}
