import { MultiVaultAbi } from '@0xintuition/protocol'
import { type Abi, type Address, decodeFunctionResult, encodeFunctionData, type Hex, parseEventLogs, toHex } from 'viem'
import type { Anvil } from './anvil.js'
import { deployV2, fundedAccount, type Receipt, transact } from './deploy-v2.js'

export { TOKEN } from './deploy-v2.js'

export const GHOST_HOLDER = '0x000000000000000000000000000000000000dead'
const CURVES = [1, 2]
/** The contract takes up to 150 terms a call. */
const BATCH = 100

export type TripleIds = readonly [subject: Hex, predicate: Hex, object: Hex]

/** The real MultiVault v2 on a local chain. Amounts are wei; `stake` is paid on top of the cost of creation. */
export class MultiVault {
  readonly atoms: Hex[] = []
  readonly triples: Hex[] = []
  /** Who may hold shares in each term, so that `expected` need not ask about every pair. */
  readonly #holders = new Map<Hex, Set<Address>>()

  private constructor(
    readonly anvil: Anvil,
    readonly address: Address,
    readonly admin: Address,
    /** No log of the contract is older. */
    readonly deployBlock: number,
  ) {}

  static async deploy(anvil: Anvil): Promise<MultiVault> {
    const admin = await fundedAccount(anvil, 'admin')
    const block = Number(await anvil.request('eth_blockNumber'))
    return new MultiVault(anvil, await deployV2(anvil, admin), admin, block)
  }

  account(name: string): Promise<Address> {
    return fundedAccount(this.anvil, name)
  }

  async createAtoms(from: Address, data: readonly (string | Uint8Array)[], stake = 0n): Promise<Hex[]> {
    const ids = await this.#create(from, 'Atom', data, stake, (batch) => [batch.map((item) => toHex(item))])
    this.atoms.push(...ids)
    return ids
  }

  async createTriples(from: Address, triples: readonly TripleIds[], stake = 0n): Promise<Hex[]> {
    const columns = (batch: TripleIds[]) => [0, 1, 2].map((place) => batch.map((triple) => triple[place]))
    const ids = await this.#create(from, 'Triple', triples, stake, columns)
    this.triples.push(...ids)
    return ids
  }

  async deposit(from: Address, term: Hex, curve: number, assets: bigint, receiver = from): Promise<void> {
    await this.send(from, 'deposit', [receiver, term, curve, 0], assets)
    this.#hold(term, receiver)
  }

  /** Without `shares`, closes the position. */
  async redeem(from: Address, term: Hex, curve: number, shares?: bigint, owner = from): Promise<void> {
    await this.send(from, 'redeem', [owner, term, curve, shares ?? (await this.shares(owner, term, curve)), 0])
  }

  /** Lets `sender` deposit and redeem for `owner`. */
  async approve(owner: Address, sender: Address): Promise<void> {
    await this.send(owner, 'approve', [sender, 3])
  }

  shares(account: Address, term: Hex, curve: number): Promise<bigint> {
    return this.read('getShares', account, term, curve)
  }

  counterOf(triple: Hex): Promise<Hex> {
    return this.read('getCounterIdFromTripleId', triple)
  }

  send(from: Address, functionName: string, args: unknown[], value = 0n): Promise<Receipt> {
    const data = encodeFunctionData({ abi: MultiVaultAbi as Abi, functionName, args })
    return transact(this.anvil, from, this.address, data, value)
  }

  async read<T>(functionName: string, ...args: unknown[]): Promise<T> {
    const abi = MultiVaultAbi as Abi
    const call = { to: this.address, data: encodeFunctionData({ abi, functionName, args }) }
    return decodeFunctionResult({ abi, functionName, data: await this.anvil.request('eth_call', call, 'latest') }) as T
  }

  /** Every log of the contract, as `eth_getLogs` gives it. */
  logs(): Promise<{ topics: Hex[]; [field: string]: unknown }[]> {
    return this.anvil.request('eth_getLogs', { address: this.address, fromBlock: '0x0', toBlock: 'latest' })
  }

  /** The contract's own answers at the latest block, in the shape of the recordings' `expected` files. */
  async expected() {
    const last = await this.anvil.request<Record<string, Hex>>('eth_getBlockByNumber', 'latest', false)
    const atoms = []
    for (const id of this.atoms) {
      const wallet = (await this.read<Address>('computeAtomWalletAddr', id)).toLowerCase()
      atoms.push({ id, data: await this.read<Hex>('getAtom', id), wallet })
    }
    const triples = []
    for (const id of this.triples) {
      const [subjectId, predicateId, objectId] = await this.read<TripleIds>('getTriple', id)
      triples.push({ id, counterId: await this.counterOf(id), subjectId, predicateId, objectId })
    }
    return {
      generation: 'v2',
      chainId: String(Number(await this.anvil.request('eth_chainId'))),
      address: this.address,
      deployBlock: String(this.deployBlock),
      lastBlock: String(Number(last.number)),
      lastBlockHash: last.hash,
      lastBlockTimestamp: String(Number(last.timestamp)),
      ghostShareHolders: [GHOST_HOLDER],
      atoms,
      triples,
      ...(await this.#stakes([...this.atoms, ...triples.flatMap(({ id, counterId }) => [id, counterId])])),
    }
  }

  async #stakes(terms: Hex[]) {
    const vaults = []
    const positions = []
    for (const termId of terms) {
      for (const curve of CURVES) {
        const [assets, total] = await this.read<[bigint, bigint]>('getVault', termId, curve)
        if (assets === 0n && total === 0n) continue
        const vault = { termId, curveId: `${curve}` }
        const price = await this.read<bigint>('currentSharePrice', termId, curve)
        vaults.push({ ...vault, totalAssets: `${assets}`, totalShares: `${total}`, currentSharePrice: `${price}` })
        let held = 0n
        for (const account of [GHOST_HOLDER, ...(this.#holders.get(termId) ?? [])] as Address[]) {
          const shares = await this.shares(account, termId, curve)
          if (shares > 0n) positions.push({ ...vault, account, shares: `${shares}` })
          held += shares
        }
        if (held !== total) throw new Error(`Shares of ${termId} are held by an account that deposited through send()`)
      }
    }
    return { vaults, positions }
  }

  async #create<T>(
    from: Address,
    kind: 'Atom' | 'Triple',
    items: readonly T[],
    stake: bigint,
    argumentsOf: (batch: T[]) => unknown[],
  ): Promise<Hex[]> {
    const each = (await this.read<bigint>(`get${kind}Cost`)) + stake
    const ids: Hex[] = []
    for (let start = 0; start < items.length; start += BATCH) {
      const batch = items.slice(start, start + BATCH)
      const args = [...argumentsOf(batch), batch.map(() => each)]
      const { logs } = await this.send(from, `create${kind}s`, args, each * BigInt(batch.length))
      const events = parseEventLogs({ abi: MultiVaultAbi, eventName: `${kind}Created`, logs: logs as never })
      ids.push(...events.map((event) => event.args.termId))
    }
    for (const id of ids) this.#hold(id, from)
    return ids
  }

  #hold(term: Hex, account: Address): void {
    this.#holders.set(term, (this.#holders.get(term) ?? new Set()).add(account))
  }
}
