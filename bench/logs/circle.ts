import { document } from './atom-data.js'
import { inventAmount, type WellKnown } from './crowd.js'
import type { Account, MultiVault, Term } from './multivault.js'
import { Random } from './random.js'

export const ORDINARY_TERM = 'Tidepool Almanac'
export const ORDINARY_LIST = 'Harbour reading club'

const MEMBERS = 12
const ITEMS = 15
const OTHER_LISTS = 3
const DEPOSITS = 400

/**
 * A few accounts that deal only in their own terms, which no one else touches. So a question about one of them has
 * the same answer at every scale, and any growth in its time comes from the rest of the graph.
 */
export class Circle {
  /** At least as many as `steps` yields. */
  static readonly STEPS = 500
  readonly members: readonly Account[]
  readonly #contract: MultiVault
  readonly #random = new Random(7)

  constructor(contract: MultiVault) {
    this.#contract = contract
    this.members = Array.from({ length: MEMBERS }, () => contract.account(this.#random.hex(20)))
  }

  /** Yields after each transaction, so that they can be spread over the chain's life. */
  *steps({ hasTag, follow, self }: WellKnown): Generator<void> {
    const [contract, random, members] = [this.#contract, this.#random, this.members]
    const terms: Term[] = []
    function* keep(term: Term): Generator<void, Term> {
      terms.push(term)
      yield
      return term
    }
    const atom = (data: string) => keep(contract.createAtom(random.pick(members), data, inventAmount(random)))
    const thing = (name: string) => atom(document(random, 'Thing', name))
    const triple = (...parts: [Term, Term, Term]) =>
      keep(contract.createTriple(random.pick(members), parts, inventAmount(random)))

    const list = yield* thing(ORDINARY_LIST)
    const subject = yield* thing(ORDINARY_TERM)
    yield* triple(subject, hasTag, list)
    for (let i = 1; i < ITEMS; i++) yield* triple(yield* thing(`Harbour notebook ${i}`), hasTag, list)
    for (let i = 1; i <= OTHER_LISTS; i++) yield* triple(subject, hasTag, yield* thing(`Harbour shelf ${i}`))
    const people: Term[] = []
    for (const { address } of members) people.push(yield* atom(address))
    for (let i = 1; i < MEMBERS / 2; i++) {
      yield* triple(people[(i - 1) >> 1]!, follow, people[i]!)
      yield* keep(contract.createTriple(members[0]!, [self, follow, people[i]!], inventAmount(random)))
    }
    for (let i = 0; i < DEPOSITS; i++) {
      const account = random.pick(members)
      const chosen = random.popular(terms, 1.3)
      const term = chosen.opposite && random.chance(0.15) ? chosen.opposite : chosen
      const curve = random.chance(0.2) ? 2 : 1
      if (contract.allows(account, term, curve))
        contract.deposit(account, { term, curve, assets: inventAmount(random) })
      yield
    }
  }
}
