import { keccak256 } from 'viem'
import { Balances } from './balances.js'
import { CURVES, type CurveId, TOKEN, type Totals } from './curves.js'
import { addressWord, bytesWords, type LogSink, type Word, word } from './log-writer.js'

export interface Account {
  index: number
  address: string
  word: Word
  utilization: bigint
}

export interface Term {
  id: Word
  /** The contract's `vaultType`: atom, triple or counter-triple. */
  type: 0 | 1 | 2
  opposite?: Term
  vaults: { [Id in CurveId]?: Vault }
}

interface Vault extends Totals {
  index: number
}

export interface Stake {
  term: Term
  curve: CurveId
  assets: bigint
}

const GHOST_SHARES = 10n ** 6n
const CREATION_FEE = TOKEN / 10n
const EPOCH_SECONDS = 14 * 86_400
// Only a vault this large charges entry and exit fees, each of which logs a second price.
const FEE_THRESHOLD = 20_000n * TOKEN
const FEE_POINTS = { protocol: 125n, wallet: 50n, entry: 50n, exit: 75n }
const SMALL = [0, 1, 2].map(word)

const salt = (name: string): Word => hash(Buffer.from(name))
const [ATOM_SALT, TRIPLE_SALT, COUNTER_SALT] = [salt('ATOM_SALT'), salt('TRIPLE_SALT'), salt('COUNTER_SALT')]

/** Keeps MultiVault v2's books and writes its logs in its order. Each public write is one transaction. */
export class MultiVault {
  readonly counts = { atoms: 0, triples: 0, vaults: 0, deposits: 0, redemptions: 0, priceChanges: 0 }
  readonly #logs: LogSink
  readonly #balances: Balances
  #accounts = 0
  #utilization = 0n
  #firstTime: number | undefined
  #epoch = SMALL[0]!

  /** `capacity` bounds the positions that are ever opened. */
  constructor(logs: LogSink, capacity: number) {
    this.#logs = logs
    this.#balances = new Balances(capacity)
  }

  /** Open positions, without ghost shares. */
  get positions(): number {
    return this.#balances.open
  }

  account(address: string): Account {
    return { index: this.#accounts++, address, word: addressWord(address), utilization: 0n }
  }

  balance(account: Account, term: Term | undefined, curve: CurveId): bigint {
    const vault = term?.vaults[curve]
    return vault ? this.#balances.get(account.index, vault.index) : 0n
  }

  /** False where the contract would revert: against one's own position, or opening a curve from the counter side. */
  allows(account: Account, term: Term, curve: CurveId): boolean {
    return (term.type !== 2 || term.vaults[curve] !== undefined) && this.balance(account, term.opposite, curve) === 0n
  }

  /** The data must be new. */
  createAtom(creator: Account, data: string, assets: bigint): Term {
    const bytes = Buffer.from(data)
    const content = hash(bytes)
    const term: Term = { id: hashWords(ATOM_SALT + content), type: 0, vaults: {} }
    const wallet = addressWord(`0x${content.slice(24)}`)
    this.counts.atoms++
    this.#create(creator, term, assets, () =>
      this.#logs.write('AtomCreated', [creator.word, term.id], word(64) + wallet + bytesWords(bytes)),
    )
    return term
  }

  /** The triple must be new. */
  createTriple(creator: Account, parts: readonly [Term, Term, Term], assets: bigint): Term {
    const ids = parts.map(({ id }) => id).join('')
    const term: Term = { id: hashWords(TRIPLE_SALT + ids), type: 1, vaults: {} }
    term.opposite = { id: hashWords(COUNTER_SALT + term.id), type: 2, opposite: term, vaults: {} }
    this.counts.triples++
    this.#create(creator, term, assets, () => this.#logs.write('TripleCreated', [creator.word, term.id], ids))
    return term
  }

  deposit(account: Account, stake: Stake): void {
    this.#begin()
    this.#utilize(account, stake.assets)
    this.#deposit(account, stake)
  }

  /** Each stake is read after the one before it is booked. */
  depositBatch(account: Account, stakes: Iterable<Stake>): void {
    this.#begin()
    let total = 0n
    for (const stake of stakes) {
      this.#deposit(account, stake)
      total += stake.assets
    }
    if (total > 0n) this.#utilize(account, total)
  }

  redeem(account: Account, term: Term, curve: CurveId, shares: bigint): void {
    this.#begin()
    const vault = term.vaults[curve]!
    const gross = CURVES[curve].burn(vault, shares)
    const fees = this.#protocolFee(account, fee(gross, 'protocol')) + this.#vaultFee(term, fee(gross, 'exit'))
    vault.assets -= gross
    vault.shares -= shares
    this.#price(term, curve)
    const balance = this.#balances.get(account.index, vault.index) - shares
    this.#balances.set(account.index, vault.index, balance)
    this.counts.redemptions++
    this.#logs.write(
      'Redeemed',
      [account.word, account.word, term.id],
      SMALL[curve] + word(shares) + word(balance) + word(gross - fees) + word(fees) + SMALL[term.type],
    )
    this.#utilize(account, -gross)
  }

  #begin(): void {
    this.#logs.startTransaction()
    this.#firstTime ??= this.#logs.time
    this.#epoch = word(Math.floor((this.#logs.time - this.#firstTime) / EPOCH_SECONDS))
  }

  #create(creator: Account, term: Term, assets: bigint, announce: () => void): void {
    this.#begin()
    this.#deposit(creator, { term, curve: 1, assets }, announce)
    this.#protocolFee(creator, CREATION_FEE)
    this.#utilize(creator, assets + CREATION_FEE)
  }

  #deposit(account: Account, { term, curve, assets }: Stake, announce?: () => void): void {
    let net = assets - this.#protocolFee(account, fee(assets, 'protocol')) - this.#vaultFee(term, fee(assets, 'entry'))
    if (term.type === 0) {
      const walletFee = fee(assets, 'wallet')
      this.#logs.write('AtomWalletDepositFeeCollected', [term.id, account.word], word(walletFee))
      net -= walletFee
    }
    const isNew = term.vaults[curve] === undefined
    const vault = term.vaults[curve] ?? this.#open(term, curve)
    const shares = CURVES[curve].mint(vault, net)
    vault.assets += net
    vault.shares += shares
    this.#price(term, curve)
    if (isNew && term.opposite) {
      this.#open(term.opposite, curve)
      this.#price(term.opposite, curve)
    }
    announce?.()
    const balance = this.#balances.get(account.index, vault.index) + shares
    this.#balances.set(account.index, vault.index, balance)
    this.counts.deposits++
    this.#logs.write(
      'Deposited',
      [account.word, account.word, term.id],
      SMALL[curve] + word(assets) + word(net) + word(shares) + word(balance) + SMALL[term.type],
    )
  }

  #open(term: Term, curve: CurveId): Vault {
    const assets = curve === 1 ? GHOST_SHARES : 3n * GHOST_SHARES
    const vault = { index: this.counts.vaults++, assets, shares: GHOST_SHARES }
    term.vaults[curve] = vault
    return vault
  }

  #price(term: Term, curve: CurveId): void {
    const vault = term.vaults[curve]!
    this.counts.priceChanges++
    this.#logs.write(
      'SharePriceChanged',
      [term.id, SMALL[curve]!],
      word(CURVES[curve].price(vault)) + word(vault.assets) + word(vault.shares) + SMALL[term.type],
    )
  }

  #protocolFee(account: Account, amount: bigint): bigint {
    this.#logs.write('ProtocolFeeAccrued', [this.#epoch, account.word], word(amount))
    return amount
  }

  /** Entry and exit fees of any curve go to the pro-rata vault. Gives what was charged. */
  #vaultFee(term: Term, amount: bigint): bigint {
    const vault = term.vaults[1]
    if (!vault || vault.shares < FEE_THRESHOLD) return 0n
    vault.assets += amount
    this.#price(term, 1)
    return amount
  }

  #utilize(account: Account, change: bigint): void {
    const direction = change < 0n ? 'Removed' : 'Added'
    const amount = word(change < 0n ? -change : change)
    this.#utilization += change
    account.utilization += change
    this.#logs.write(`TotalUtilization${direction}`, [this.#epoch, amount, word(this.#utilization)], '')
    this.#logs.write(`PersonalUtilization${direction}`, [account.word, this.#epoch, amount], word(account.utilization))
  }
}

function fee(assets: bigint, kind: keyof typeof FEE_POINTS): bigint {
  return (assets * FEE_POINTS[kind] + 9999n) / 10_000n
}

function hash(bytes: Uint8Array): Word {
  return Buffer.from(keccak256(bytes, 'bytes')).toString('hex')
}

function hashWords(words: string): Word {
  return hash(Buffer.from(words, 'hex'))
}
