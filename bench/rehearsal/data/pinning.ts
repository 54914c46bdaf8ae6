import { createHash } from 'node:crypto'
import { ATOM_MIX, document, inventName, rawCid, type Sort } from '../../logs/atom-data.js'
import type { Random } from '../../logs/random.js'

export interface PinnedAtom {
  id: string
  cid: string
  content: string
  /** False when the indexer failed to fetch it. */
  indexed: boolean
}

const ON_IPFS = 0.5
/** Of 347 real atoms, 298 could be rebuilt from the indexer's fields. */
const REBUILDABLE = 298 / 347
/** A guess. */
const NOT_INDEXED = 0.005

/** Invents the documents of the atoms that are on IPFS. */
export class Pinning {
  readonly atoms: PinnedAtom[] = []
  readonly mix: readonly Sort[]
  readonly #cids = new Set<string>()
  #pending: Omit<PinnedAtom, 'id'> | undefined

  constructor() {
    const others = ATOM_MIX.filter(({ sort }) => sort !== 'pinned')
    const total = others.reduce((sum, { share }) => sum + share, 0)
    this.mix = [
      { sort: 'pinned', share: ON_IPFS, data: (random) => this.#pin(random) },
      ...others.map((row) => ({ ...row, share: (row.share / total) * (1 - ON_IPFS) })),
    ]
  }

  /** Told of every atom, right after its data was drawn from the mix. */
  created(id: string): void {
    if (this.#pending) this.atoms.push({ id, ...this.#pending })
    this.#pending = undefined
  }

  #pin(random: Random): string {
    const thing = JSON.parse(document(random, 'Thing', inventName(random)))
    // Intuition's pinning writes compact JSON with sorted keys. Other apps add fields that the indexer drops.
    const content = random.chance(REBUILDABLE)
      ? JSON.stringify(thing, Object.keys(thing).sort())
      : JSON.stringify({ ...thing, keywords: inventName(random) }, null, 2)
    const cid = rawCid(createHash('sha256').update(content).digest())
    if (this.#cids.has(cid)) return this.#pin(random)
    this.#cids.add(cid)
    this.#pending = { cid, content, indexed: !random.chance(NOT_INDEXED) }
    return `ipfs://${cid}`
  }
}
