import { numberToHex } from 'viem'
import { transact } from './deploy-v2.js'
import { type MultiVault, TOKEN } from './multivault.js'

const CURVES = [1, 2]
const KINDS = ['atom', 'triple', 'counter triple']

/** What every seed does, besides its other moves. */
export const FEATS = [
  ...KINDS.flatMap((kind) => CURVES.map((curve) => `deposit in ${kind} on curve ${curve}`)),
  ...CURVES.flatMap((curve) => [`partial redemption on curve ${curve}`, `full redemption on curve ${curve}`]),
  'deposit for another',
  'trade over the threshold',
  'trade under the threshold',
  'new fees',
  'new threshold',
]

/**
 * Random trades and changes of fees on the real contracts. `onStep` gets what the chain says after each: for every
 * position `previewRedeem`, and for every account and term how far its trades there have moved the account's balance.
 */
export async function randomMarket(vault: MultiVault, { int, chance, pick }, onStep) {
  const { anvil, admin } = vault
  const accounts = await Promise.all(['ann', 'bob', 'cy', 'dee'].map((name) => vault.account(name)))
  for (const owner of accounts) for (const other of accounts) if (other !== owner) await vault.approve(owner, other)
  const feats = new Set()
  /** All that a reorg undoes. `flows` is by "account term", and `stakes` by "account term curve". */
  let state = { terms: [], stakes: new Set(), flows: new Map(), steps: [] }

  const head = async () => Number(await anvil.request('eth_blockNumber'))
  const balance = async (account) => BigInt(await anvil.request('eth_getBalance', account, 'latest'))
  const threshold = async () => (await vault.read('getGeneralConfig')).feeThreshold
  const totalShares = async (term, curve = 1) => (await vault.read('getVault', term, curve))[1]
  const amount = () => BigInt(int(2, 99)) * 10n ** BigInt(int(16, 19)) + BigInt(int(0, 1e9))
  const positions = () => state.steps.at(-1).positions
  const termsOf = (kind) => state.terms.filter((term) => term.kind === kind)

  async function gasOf(account, after) {
    let gas = 0n
    for (let block = await head(); block > after; block--) {
      for (const { from, gasUsed, effectiveGasPrice } of await anvil.request(
        'eth_getBlockReceipts',
        numberToHex(block),
      ))
        if (from === account) gas += BigInt(gasUsed) * BigInt(effectiveGasPrice)
    }
    return gas
  }

  /** The contract reverts where the fees of a few wei, rounded up, exceed them. Such shares pay nothing. */
  async function preview(term, curve, shares) {
    try {
      return { value: (await vault.read('previewRedeem', term, curve, shares))[0] }
    } catch (error) {
      if (!/underflow/.test(error.message)) throw error
      return { value: 0n, isDust: true }
    }
  }

  async function record(what) {
    feats.add(what)
    const held = await Promise.all(
      [...state.stakes].map(async (stake) => {
        const [account, term, curve] = stake.split(' ')
        const shares = await vault.shares(account, term, curve)
        return shares > 0n
          ? [{ account, term, curve: Number(curve), shares, ...(await preview(term, curve, shares)) }]
          : []
      }),
    )
    const step = { what, block: await head(), positions: held.flat(), flows: new Map(state.flows) }
    state.steps.push(step)
    await onStep(step)
  }

  /** `send` trades in one term for the account, and gives its id. */
  async function trade(what, account, send, term = undefined) {
    const isOver = async () => (await totalShares(term)) >= (await threshold())
    const [block, before, wasOver] = [await head(), await balance(account), term && (await isOver())]
    const id = (await send()) ?? term
    const change = (await balance(account)) - before + (await gasOf(account, block))
    state.flows.set(`${account} ${id}`, (state.flows.get(`${account} ${id}`) ?? 0n) + change)
    for (const curve of CURVES) state.stakes.add(`${account} ${id} ${curve}`)
    if (term && wasOver !== (await isOver())) feats.add(`trade ${wasOver ? 'under' : 'over'} the threshold`)
    await record(what)
  }

  function createAtom() {
    const account = pick(accounts)
    return trade('new atom', account, async () => {
      const [id] = await vault.createAtoms(account, [`atom ${state.terms.length}`], chance(0.3) ? 0n : amount())
      state.terms.push({ id, kind: 'atom' })
      return id
    })
  }

  async function createTriple() {
    const [account, parts] = [pick(accounts), [0, 1, 2].map(() => pick(state.terms).id)]
    if (await vault.read('isTermCreated', await vault.read('calculateTripleId', ...parts))) return createTriple()
    await trade('new triple', account, async () => {
      const [id] = await vault.createTriples(account, [parts], chance(0.3) ? 0n : amount())
      const counter = await vault.counterOf(id)
      state.terms.push({ id, kind: 'triple', opposite: counter }, { id: counter, kind: 'counter triple', opposite: id })
      return id
    })
  }

  async function deposit({ id, kind, opposite }, curve, { assets = amount(), payer = undefined } = {}) {
    // A curve opens from the triple's side, and nobody may hold both sides on one curve.
    if (kind === 'counter triple' && (await totalShares(id, curve)) === 0n)
      await deposit({ id: opposite, kind: 'triple', opposite: id }, curve)
    const account = pick(accounts.filter((one) => one !== payer))
    const against = positions().find((p) => p.account === account && p.term === opposite && p.curve === curve)
    if (against) await close(against)
    const send = async () => {
      // The holder is charged for a deposit, whoever sent it, so here the holder pays the sender back.
      if (payer) await transact(anvil, account, payer, '0x', assets)
      await vault.deposit(payer ?? account, id, curve, assets, account)
    }
    await trade(payer ? 'deposit for another' : `deposit in ${kind} on curve ${curve}`, account, send, id)
  }

  function redeem({ account, term, curve }, shares = undefined) {
    const send = () => vault.redeem(chance(0.3) ? pick(accounts) : account, term, curve, shares, account)
    return trade(`${shares ? 'partial' : 'full'} redemption on curve ${curve}`, account, send, term)
  }

  async function close(position) {
    const { account, term, curve, shares } = position
    const isStuck = (await preview(term, curve, shares)).isDust
    if (isStuck) await trade('top-up', account, () => vault.deposit(account, term, curve, amount()), term)
    await redeem(position)
  }

  async function someStake(curve) {
    const large = () => positions().filter((position) => position.curve === curve && position.shares > 10n ** 12n)
    while (large().length === 0) await (curve === 1 ? createAtom() : deposit(pick(termsOf('atom')), curve))
    return pick(large())
  }

  async function configure(what, part, changes) {
    await vault.send(admin, `set${part}`, [{ ...(await vault.read(`get${part}`)), ...changes }])
    await record(what)
  }

  async function changeFees() {
    const protocolFee = ((await vault.read('getVaultFees')).protocolFee + BigInt(int(1, 400))) % 500n
    const rate = () => (chance(0.2) ? 0 : int(1, 500))
    await configure('new fees', 'VaultFees', { entryFee: rate(), exitFee: rate(), protocolFee })
  }

  const setThreshold = (feeThreshold) => configure('new threshold', 'GeneralConfig', { feeThreshold })

  /** Takes a term over the threshold and under it by trades alone, while it has a holder on the other curve. */
  async function cross() {
    await createAtom()
    const term = state.terms.at(-1)
    await deposit(term, 2)
    await setThreshold((await totalShares(term.id)) + amount())
    const isOver = async () => (await totalShares(term.id)) >= (await threshold())
    for (let assets = await threshold(); !(await isOver()); assets *= 2n) await deposit(term, 1, { assets })
    while (await isOver()) await close(pick(positions().filter((p) => p.term === term.id && p.curve === 1)))
  }

  /** Puts the threshold exactly where a position's exit fee begins, and then a wei further. */
  async function balanceOnThreshold(curve) {
    const { term, shares } = await someStake(curve)
    const left = (await totalShares(term)) - (curve === 1 ? shares : 0n)
    for (const wei of [0n, 1n]) await setThreshold(left + wei)
  }

  /** Leaves a wei of shares that owes both fees. */
  async function leaveDust() {
    const position = await someStake(1)
    await redeem(position, position.shares - 1n)
    await setThreshold((await totalShares(position.term)) - 1n)
  }

  async function depositOnBoth() {
    const [account, { id }, assets] = [pick(accounts), pick(termsOf('atom')), [amount(), amount()]]
    const args = [account, [id, id], CURVES, assets, [0, 0]]
    await trade(
      'batch',
      account,
      async () => void (await vault.send(account, 'depositBatch', args, assets[0] + assets[1])),
      id,
    )
  }

  const redeemPart = (curve, part) => someStake(curve).then((position) => redeem(position, part(position.shares)))
  const trades = [
    createAtom,
    createTriple,
    depositOnBoth,
    () => deposit(pick(state.terms), pick(CURVES), { payer: pick(accounts) }),
    ...CURVES.flatMap((curve) => [
      ...KINDS.map((kind) => () => deposit(pick(termsOf(kind)), curve)),
      () => redeemPart(curve, (shares) => (shares * BigInt(int(1, 99))) / 100n),
      () => redeemPart(curve, (shares) => shares - BigInt(int(1, 1000))),
      async () => close(await someStake(curve)),
    ]),
  ]
  const changes = [
    changeFees,
    cross,
    leaveDust,
    ...CURVES.map((curve) => () => balanceOnThreshold(curve)),
    () => configure('new denominator', 'GeneralConfig', { feeDenominator: int(5000, 50_000) }),
    () => configure('new cost', 'AtomConfig', { atomCreationProtocolFee: amount(), atomWalletDepositFee: int(0, 200) }),
    () => configure('new cost', 'TripleConfig', { tripleCreationProtocolFee: TOKEN / BigInt(int(1, 50)) }),
  ]

  return {
    accounts,
    feats,
    /** Those of the winning branch. */
    steps: () => state.steps,

    async open() {
      for (const create of [createAtom, createAtom, createAtom, createTriple]) await create()
    },

    /** Every kind of move and some more trades, in a random order. */
    async play() {
      const moves = [...trades, ...changes, ...trades.filter(() => chance(0.3))]
      while (moves.length > 0) await moves.splice(int(0, moves.length - 1), 1)[0]()
    },

    /** Changes the fees on a branch that then loses to a longer one of empty blocks. */
    async reorg({ withTrades }) {
      const [snapshot, saved] = [await anvil.request('evm_snapshot'), structuredClone(state)]
      await changeFees()
      if (withTrades) for (const move of [pick(trades), pick(changes)]) await move()
      const lost = await head()
      await anvil.request('evm_revert', snapshot)
      state = saved
      await anvil.request('anvil_mine', numberToHex(lost + 1 - (await head())))
      await record('reorg')
    },

    /** Redeems all that the account holds, and gives how its balance has changed since the market opened, gas aside. */
    async leave(account) {
      for (const position of positions().filter((one) => one.account === account)) await close(position)
      const opened = state.steps[0].block - 1
      const first = BigInt(await anvil.request('eth_getBalance', account, numberToHex(opened)))
      return (await balance(account)) - first + (await gasOf(account, opened))
    },
  }
}
