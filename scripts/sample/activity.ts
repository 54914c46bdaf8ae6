import { createHash } from 'node:crypto'
import { type Address, getAddress, type Hex } from 'viem'
import { GENESIS_TIME } from '../../test/support/anvil.js'
import { type MultiVault, TOKEN } from '../../test/support/multivault.js'
import * as subjects from './subjects.js'

const DAYS = 42
const POPULAR = ['Rust', 'Python', 'TypeScript', 'SQLite']

/** `day` counts from the start of the chain, with the time of day as its fraction. */
interface Step {
  day: number
  run(): Promise<unknown>
}

/** Six weeks of made-up activity on the contract, the same on every run. */
export class Activity {
  readonly #vault: MultiVault
  readonly #accounts = new Map<string, Address>()
  readonly #terms = new Map<string, Hex>()
  readonly #steps: Step[] = []
  #draws = 0

  constructor(vault: MultiVault) {
    this.#vault = vault
  }

  async play(): Promise<void> {
    for (const [camp, size] of Object.entries(subjects.CAMPS)) {
      for (let n = 1; n <= size; n++) this.#accounts.set(`${camp} ${n}`, await this.#vault.account(`${camp} ${n}`))
    }
    this.#planAtoms()
    this.#planClaims()
    this.#planFollows()

    let time = 0
    while (this.#steps.length > 0) {
      const step = this.#steps.sort((a, b) => a.day - b.day).shift()!
      time = Math.max(time + 60, GENESIS_TIME + Math.floor(step.day * 86_400))
      await this.#vault.anvil.request('evm_setNextBlockTimestamp', time)
      await step.run()
    }
  }

  #planAtoms(): void {
    const document = (fields: object) => JSON.stringify({ '@context': 'https://schema.org', ...fields })
    const described = (type: string, rows: typeof subjects.LANGUAGES) =>
      rows.map(([name, url, description]) => [
        name,
        document({ '@type': type, name, description, url, sameAs: subjects.SAME_AS[name] }),
      ])
    const defined = (type: string, terms: Record<string, string>) =>
      Object.entries(terms).map(([name, description]) => [name, document({ '@type': type, name, description })])
    const followers = [...new Set(subjects.FOLLOWS.flat())]
    const groups = [
      Object.entries(subjects.PLAIN_ATOMS),
      defined('Thing', subjects.PREDICATES),
      defined('DefinedTerm', subjects.TAGS),
      described('ComputerLanguage', subjects.LANGUAGES),
      described('SoftwareApplication', subjects.TOOLS),
      Object.entries(subjects.DUPLICATES).map(([key, fields]) => [key, document(fields)]),
      followers.map((name) => [name, getAddress(this.#account(name))]),
    ]
    for (const [index, group] of groups.entries()) {
      this.#at(0.4 + index * 0.3, async () => {
        const data = group.map(([, text]) => text!)
        const ids = await this.#vault.createAtoms(this.#pick([...this.#accounts.values()]), data)
        for (const [i, [key]] of group.entries()) this.#terms.set(key!, ids[i]!)
      })
    }
    // Many trades on the rising curve give these atoms a price history.
    for (const name of POPULAR) {
      for (const account of this.#accounts.values()) {
        if (this.#random() < 0.5) this.#planStake(3, account, async () => this.#term(name), 2, this.#amount(40))
      }
    }
  }

  #planClaims(): void {
    const listed = [...subjects.LANGUAGES, ...subjects.TOOLS].flatMap(([name, , , tags]) =>
      tags.split(', ').map((tag) => ({ text: `${name} | has tag | ${tag}`, for: [subjects.CAMP_OF_TAG[tag]!] })),
    )
    for (const claim of listed) this.#planClaim(claim, 3 + this.#random() * 18, 0.35, 8)
    for (const claim of subjects.CLAIMS) {
      const nested = claim.text.includes(',')
      this.#planClaim(claim, nested ? 22 : 3 + this.#random() * 14, claim.against ? 0.9 : 0.5, claim.against ? 60 : 15)
    }
  }

  /** `turnout` is the chance that a member of a camp takes part; `scale` is a large stake, in tokens. */
  #planClaim(claim: subjects.Claim, day: number, turnout: number, scale: number): void {
    const members = (camps: readonly string[] = []) =>
      [...this.#accounts].filter(([name]) => camps.includes(name.split(' ')[0]!)).map(([, address]) => address)
    const [backers, opponents] = [members(claim.for), members(claim.against)]
    const creator = this.#pick(
      backers.length > 0 ? backers : [...this.#accounts.values()].filter((account) => !opponents.includes(account)),
    )
    const id = this.#planTriple(day, creator, claim.text, this.#amount(scale / 4))
    for (const account of backers) {
      if (this.#random() > turnout) continue
      this.#planStake(day, account, id, this.#random() < 0.25 ? 2 : 1, this.#amount(scale))
    }
    // Only the supporting side may open curve 2, so opponents keep to curve 1.
    const counter = async () => this.#vault.counterOf(await id())
    for (const account of opponents) {
      if (this.#random() <= turnout) this.#planStake(day, account, counter, 1, this.#amount(scale * 1.3))
    }
  }

  /** Both conventions: a position on (I, follow, account), and a triple that names the follower. */
  #planFollows(): void {
    for (const [index, [follower, followed]] of subjects.FOLLOWS.entries()) {
      const day = 5 + index * 2.6
      const account = this.#account(follower)
      this.#planTriple(day, account, `${follower} | follow | ${followed}`, TOKEN / 2n)
      this.#at(day + 0.01, () => {
        const known = this.#terms.get(`I, follow, ${followed}`)
        if (known) return this.#vault.deposit(account, known, 1, TOKEN)
        return this.#createTriple(account, `I | follow | ${followed}`, TOKEN)
      })
    }
  }

  #planTriple(day: number, creator: Address, text: string, stake: bigint): () => Promise<Hex> {
    this.#at(day, () => this.#createTriple(creator, text, stake))
    return async () => this.#term(text.replaceAll(' |', ','))
  }

  async #createTriple(creator: Address, text: string, stake: bigint): Promise<void> {
    const [subject, predicate, object] = text.split(' | ').map((key) => this.#term(key))
    const [id] = await this.#vault.createTriples(creator, [[subject!, predicate!, object!]], stake)
    this.#terms.set(text.replaceAll(' |', ','), id!)
  }

  /** A deposit some time after `earliest`. One in five is later redeemed, in part or in full. */
  #planStake(earliest: number, account: Address, term: () => Promise<Hex>, curve: number, assets: bigint): void {
    const day = this.#after(earliest)
    this.#at(day, async () => this.#vault.deposit(account, await term(), curve, assets))
    if (this.#random() > 0.2) return
    const percent = this.#pick([25n, 50n, 100n])
    this.#at(this.#after(day), async () => {
      const shares = await this.#vault.shares(account, await term(), curve)
      await this.#vault.redeem(account, await term(), curve, (shares * percent) / 100n)
    })
  }

  #at(day: number, run: Step['run']): void {
    this.#steps.push({ day, run })
  }

  #after(day: number): number {
    return day + (DAYS - day) * (0.01 + 0.99 * this.#random() ** 1.5)
  }

  /** Mostly small, sometimes near `scale` tokens, in tenths of a token. */
  #amount(scale: number): bigint {
    return (BigInt(Math.ceil(10 * scale * (0.1 + 0.9 * this.#random() ** 2))) * TOKEN) / 10n
  }

  #pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.#random() * items.length)]!
  }

  #random(): number {
    return (
      createHash('sha256')
        .update(`sample ${this.#draws++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    )
  }

  #account(name: string): Address {
    return this.#accounts.get(name)!
  }

  #term(key: string): Hex {
    const id = this.#terms.get(key)
    if (!id) throw new Error(`The sample uses "${key}" before it is created`)
    return id
  }
}
