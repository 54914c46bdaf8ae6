import { document, type Sort } from './atom-data.js'
import type { CurveId } from './curves.js'
import type { Account, MultiVault, Stake, Term } from './multivault.js'
import type { Random } from './random.js'

/** The atoms that Intuition's apps build their triples from. */
export interface WellKnown {
  hasTag: Term
  follow: Term
  self: Term
}

export const POPULAR_TERM = 'Lighthouse Commons'
export const POPULAR_LIST = 'Worth a look'

const PREDICATES = ['likes', 'trusts', 'works on', 'is better than', 'is a member of', 'uses', 'created', 'disputes']
const SKEW = { accounts: 2.5, terms: 2.5, lists: 3, follows: 4 }

type Parts = [Term, Term, Term]

/** From 0.01 to 1,000 tokens, mostly small, with digits down to the wei. */
export function inventAmount(random: Random): bigint {
  return BigInt(Math.floor(10 ** (16 + 5 * random.next() ** 3)))
}

/** Random activity in which the first accounts and the oldest terms get the most. Each call is one transaction. */
export class Crowd {
  readonly accounts: readonly Account[]
  readonly wellKnown: WellKnown
  readonly #contract: MultiVault
  readonly #random: Random
  readonly #atomMix: readonly Sort[]
  readonly #atoms: Term[] = []
  readonly #triples: Term[] = []
  readonly #lists: Term[] = []
  readonly #people: Term[] = []
  readonly #predicates: Term[]
  readonly #taken = new Set<string>()
  readonly #recent: { account: Account; term: Term; curve: CurveId }[] = []

  readonly #tripleMix: readonly { share: number; parts: () => Parts }[] = [
    { share: 0.8, parts: () => [this.#atom(), this.wellKnown.hasTag, this.#random.popular(this.#lists, SKEW.lists)] },
    { share: 0.08, parts: () => [this.wellKnown.self, this.wellKnown.follow, this.#random.pick(this.#people)] },
    { share: 0.06, parts: () => [this.#person(), this.wellKnown.follow, this.#person()] },
    { share: 0.05, parts: () => [this.#atom(), this.#random.pick(this.#predicates), this.#atom()] },
    { share: 0.01, parts: () => [this.#person(), this.#random.pick(this.#predicates), this.#triple()] },
  ]

  /** Creates the first few terms, so a block must have been started. */
  constructor(contract: MultiVault, random: Random, accounts: number, atomMix: readonly Sort[]) {
    this.#atomMix = atomMix
    this.#contract = contract
    this.#random = random
    this.accounts = Array.from({ length: accounts }, () => contract.account(random.hex(20)))
    const [hasTag, follow, self] = ['https://schema.org/keywords', 'https://schema.org/FollowAction', 'I'].map((data) =>
      this.#createAtom(data),
    ) as Parts
    this.wellKnown = { hasTag, follow, self }
    this.#predicates = PREDICATES.map((name) => this.#createAtom(document(random, 'Thing', name)))
    this.#atoms.push(this.#createAtom(document(random, 'Thing', POPULAR_TERM)))
    this.#lists.push(this.#createAtom(document(random, 'Thing', POPULAR_LIST)))
    this.#createPerson()
    this.#createPerson()
    this.#createTriple([this.#atoms[0]!, hasTag, this.#lists[0]!])
    this.#createTriple([self, follow, this.#people[1]!])
    this.#createTriple([this.#people[0]!, follow, this.#people[1]!])
  }

  createAtom(): void {
    const { sort, data } = this.#random.weighted(this.#atomMix)
    const text = data?.(this.#random)
    if (text === undefined ? this.#people.length === this.accounts.length : this.#taken.has(text)) this.createAtom()
    else if (text === undefined) this.#createPerson()
    else {
      // Only short data can come up twice.
      if (sort !== 'pinned' && text.length < 200) this.#taken.add(text)
      const atom = this.#createAtom(text)
      this.#atoms.push(atom)
      if (sort === 'named' && this.#random.chance(0.04)) this.#lists.push(atom)
    }
  }

  createTriple(): void {
    // The sort is kept over some tries, or repeats would thin out the sorts with few candidates.
    const { parts } = this.#random.weighted(this.#tripleMix)
    for (let tries = 0; tries < 20; tries++) if (this.#createTriple(parts())) return
    this.createTriple()
  }

  /** A deposit, a batch or a redemption, which opens at most `room` positions. */
  trade(room: number): void {
    const random = this.#random
    if (this.#recent.length > 0 && random.chance(0.2)) {
      this.#redeem()
      return
    }
    const account = this.#account()
    if (random.chance(0.6)) {
      this.#contract.depositBatch(account, this.#stakes(account, Math.min(room, 2 + random.below(30))))
    } else for (const stake of this.#stakes(account, 1)) this.#contract.deposit(account, stake)
  }

  *#stakes(account: Account, tries: number): Generator<Stake> {
    const random = this.#random
    for (let i = 0; i < tries; i++) {
      const chosen = random.chance(0.7) ? this.#triple() : this.#atom()
      const term = chosen.opposite && random.chance(0.04) ? chosen.opposite : chosen
      const curve = random.chance(0.12) ? 2 : 1
      if (!this.#contract.allows(account, term, curve)) continue
      if (this.#contract.balance(account, term, curve) > 0n && random.chance(0.9)) continue
      if (random.chance(0.05))
        this.#recent[Math.min(this.#recent.length, random.below(4096))] = { account, term, curve }
      yield { term, curve, assets: inventAmount(random) }
    }
  }

  #redeem(): void {
    const { account, term, curve } = this.#random.pick(this.#recent)
    const held = this.#contract.balance(account, term, curve)
    if (held > 1n) this.#contract.redeem(account, term, curve, this.#random.chance(0.5) ? held : held / 2n)
  }

  #createAtom(data: string): Term {
    return this.#contract.createAtom(this.#account(), data, inventAmount(this.#random))
  }

  #createPerson(): void {
    const atom = this.#createAtom(this.accounts[this.#people.length]!.address)
    this.#people.push(atom)
    this.#atoms.push(atom)
  }

  #createTriple(parts: Parts): boolean {
    const key = parts.map(({ vaults }) => vaults[1]!.index).join()
    if (parts[0] === parts[2] || this.#taken.has(key)) return false
    this.#taken.add(key)
    this.#triples.push(this.#contract.createTriple(this.#account(), parts, inventAmount(this.#random)))
    return true
  }

  #account(): Account {
    return this.#random.popular(this.accounts, SKEW.accounts)
  }

  #atom(): Term {
    return this.#random.popular(this.#atoms, SKEW.terms)
  }

  #triple(): Term {
    return this.#random.popular(this.#triples, SKEW.terms)
  }

  #person(): Term {
    return this.#random.popular(this.#people, SKEW.follows)
  }
}
