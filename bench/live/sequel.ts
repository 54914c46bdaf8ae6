import { ATOM_MIX } from '../logs/atom-data.js'
import { inventAmount } from '../logs/crowd.js'
import { type CurveId, TOKEN } from '../logs/curves.js'
import { type LogWriter, TOPICS } from '../logs/log-writer.js'
import { type Account, MultiVault, type Stake, type Term } from '../logs/multivault.js'
import { Random } from '../logs/random.js'
import type { RawLog } from './blocks.js'

/** What queries must show after a block. Amounts are wei. */
export interface Watched {
  account: string
  /** A triple that this account backs with more in every block, and that has the most support. */
  claim: string
  shares: string
  support: string
}

const ACCOUNTS = 5000
const WATCHED_POSITIONS = 30
const MAX_POSITIONS = 1_000_000

/** More activity after a generated chain's last block: new accounts trade in its vaults, and add terms. */
export class Sequel {
  readonly #contract: MultiVault
  readonly #random = new Random(11)
  /** One entry for each price that the old logs had, so that busy vaults stay busy. */
  readonly #vaults: Omit<Stake, 'assets'>[] = []
  readonly #accounts: Account[]
  readonly #watcher: Account
  readonly #claim: Term
  #atoms = 0

  /** `earlier` are the chain's last logs, which give the totals of the vaults in them. A block must be started. */
  constructor(logs: LogWriter, earlier: readonly RawLog[]) {
    const contract = new MultiVault(logs, MAX_POSITIONS)
    this.#contract = contract
    const terms = new Map<string, Term>()
    for (const { topics, data } of earlier.filter((log) => log.topics[0] === TOPICS.SharePriceChanged)) {
      const [assets, shares, type] = [1, 2, 3].map((n) => BigInt(`0x${data.slice(2 + 64 * n, 66 + 64 * n)}`))
      const [id, curve] = [topics[1]!.slice(2), Number(topics[2]) as CurveId]
      const term = terms.get(id) ?? { id, type: Number(type) as Term['type'], vaults: {} }
      terms.set(id, term)
      term.vaults[curve] = {
        index: term.vaults[curve]?.index ?? contract.counts.vaults++,
        assets: assets!,
        shares: shares!,
      }
      if (term.type !== 2) this.#vaults.push({ term, curve })
    }
    this.#accounts = Array.from({ length: ACCOUNTS }, () => contract.account(this.#random.hex(20)))
    this.#watcher = contract.account(this.#random.hex(20))
    this.#claim = contract.createTriple(this.#watcher, [this.#atom(), this.#atom(), this.#atom()], 10n ** 10n * TOKEN)
    for (let i = 1; i < WATCHED_POSITIONS; i++) this.#deposit(this.#watcher)
  }

  /** The transactions of one block, in about the mix of the chain before it. */
  fillBlock(): Watched {
    const [contract, random] = [this.#contract, this.#random]
    for (let i = 0; i < 4; i++) {
      const account = random.pick(this.#accounts)
      const { term, curve } = this.#deposit(account)
      if (random.chance(0.1)) contract.redeem(account, term, curve, contract.balance(account, term, curve) / 2n)
    }
    if (random.chance(0.3)) {
      const atom = this.#atom()
      const [predicate, object] = [random.pick(this.#vaults).term, random.pick(this.#vaults).term]
      if (random.chance(0.25)) contract.createTriple(random.pick(this.#accounts), [atom, predicate, object], TOKEN)
    }
    contract.deposit(this.#watcher, { term: this.#claim, curve: 1, assets: TOKEN })
    return {
      account: this.#watcher.address,
      claim: `0x${this.#claim.id}`,
      shares: `${contract.balance(this.#watcher, this.#claim, 1)}`,
      support: `${this.#claim.vaults[1]!.assets}`,
    }
  }

  #deposit(account: Account): Stake {
    const stake = { ...this.#random.pick(this.#vaults), assets: inventAmount(this.#random) }
    this.#contract.deposit(account, stake)
    return stake
  }

  #atom(): Term {
    const text = this.#random.weighted(ATOM_MIX).data?.(this.#random)
    // Short data may be taken already.
    const data = text && text.length >= 200 ? text : `Late entry ${++this.#atoms}`
    return this.#contract.createAtom(this.#random.pick(this.#accounts), data, inventAmount(this.#random))
  }
}
