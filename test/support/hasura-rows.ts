import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { getAddress, parseAbi, parseEventLogs } from 'viem'
import { startHasura } from './hasura.js'
import { recording } from './recordings.js'

// What Intuition's indexer would hold after a recording. State comes from the contracts' view results; who created
// what and the history come from the logs, decoded here by viem and not by the code under test.

const TRADERS = 'address indexed sender, address indexed receiver'
const DEPOSIT = `${TRADERS}, uint256 balance, uint256 assets, uint256 shares, uint256 fee, uint256 term`
const TOTALS = 'uint256 price, uint256 assets, uint256 shares'
const ABI = parseAbi([
  'event AtomCreated(address indexed creator, address indexed wallet, bytes data, uint256 term)',
  'event TripleCreated(address indexed creator, uint256 s, uint256 p, uint256 o, uint256 term)',
  `event Deposited(${DEPOSIT}, bool isTriple, bool isWallet)`,
  `event DepositedCurve(${DEPOSIT}, uint256 curve, bool isTriple, bool isWallet)`,
  `event Redeemed(${DEPOSIT})`,
  `event RedeemedCurve(${DEPOSIT}, uint256 curve)`,
  `event SharePriceChanged(uint256 indexed term, ${TOTALS})`,
  `event SharePriceChangedCurve(uint256 indexed term, uint256 indexed curve, ${TOTALS})`,
  'event AtomCreated(address indexed creator, bytes32 indexed term, bytes data, address wallet)',
  'event TripleCreated(address indexed creator, bytes32 indexed term, bytes32 s, bytes32 p, bytes32 o)',
  `event Deposited(${TRADERS}, bytes32 indexed term, uint256 curve, uint256 gross, uint256 assets, uint256 shares, uint256 balance, uint8 kind)`,
  `event Redeemed(${TRADERS}, bytes32 indexed term, uint256 curve, uint256 shares, uint256 balance, uint256 assets, uint256 fee, uint8 kind)`,
  `event SharePriceChanged(bytes32 indexed term, uint256 indexed curve, ${TOTALS}, uint8 kind)`,
])

const CAPS = { atoms: 250, triples: 250, vaults: 250, deposits: 250, redemptions: 250, events: 250 }
const decoded = new Map()

function eventsOf(generation) {
  if (!decoded.has(generation)) {
    const logs = parseEventLogs({
      abi: ABI,
      logs: recording(generation)
        .lines()
        .map((line) => JSON.parse(line)),
    })
    const events = logs.map(({ eventName, args, ...log }) => ({
      name: eventName.replace('Curve', ''),
      curve: '0',
      ...Object.fromEntries(Object.entries(args).map(([name, value]) => [name, String(value)])),
      at: {
        block_number: String(Number(log.blockNumber)),
        log_index: String(Number(log.logIndex)),
        block_timestamp: String(Number(log.blockTimestamp)),
        created_at: timestamp(log.blockTimestamp),
        transaction_hash: log.transactionHash,
      },
    }))
    decoded.set(generation, events)
  }
  return decoded.get(generation)
}

const timestamp = (seconds) => new Date(Number(seconds) * 1000).toISOString().replace('.000Z', '+00:00')

/** The tables of the API `version` at the block of `expected`. A row may have more columns than that version shows. */
export function indexerTables(version: string, generation: string, expected) {
  const isV2 = version.startsWith('2')
  const events = eventsOf(generation).filter(({ at }) => Number(at.block_number) <= Number(expected.lastBlock))
  const named = (...names) => events.filter(({ name }) => names.includes(name))
  const account = (address) => (version === '1.0' ? address.toLowerCase() : getAddress(address))
  // The 1.5 indexer files the pro-rata vault under curve 1. Where the real curve 1 is used too, the last write wins.
  const inVault = (term, curve) => ({ term_id: term, vault_id: term, curve_id: curve === '0' ? '1' : curve })
  const keyOf = (term, curve, holder) =>
    [term, inVault(term, curve).curve_id, ...(holder ? [account(holder)] : [])].join('-')
  const creations = new Map(
    named('AtomCreated', 'TripleCreated')
      .toReversed()
      .map((event) => [event.term, event]),
  )
  const created = (id) => ({ ...creations.get(id).at, id, term_id: id, creator_id: account(creations.get(id).creator) })

  const totals = new Map(expected.vaults.map((vault) => [`${vault.termId}:${vault.curveId}`, vault]))
  const vaults = new Map()
  const addVault = (term, curve, at, lastPrice) => {
    const { totalAssets = '0', totalShares = '0', currentSharePrice = lastPrice } = totals.get(`${term}:${curve}`) ?? {}
    const amounts = { total_assets: totalAssets, total_shares: totalShares, current_share_price: currentSharePrice }
    vaults.set(keyOf(term, curve), { ...at, id: term, ...inVault(term, curve), ...amounts })
  }
  for (const { termId, curveId } of expected.vaults) addVault(termId, curveId)
  for (const { term, curve, at, price } of named('SharePriceChanged')) addVault(term, curve, at, price)

  const balances = new Map(expected.positions.map((p) => [`${p.termId}:${p.curveId}:${p.account}`, p.shares]))
  const positions = new Map()
  for (const { name, term, curve, sender, receiver, at } of named('Deposited', 'Redeemed')) {
    const holder = name === 'Redeemed' && !isV2 ? sender : receiver
    const id = keyOf(term, curve, holder)
    const shares = balances.get(`${term}:${curve}:${holder.toLowerCase()}`) ?? '0'
    positions.set(id, { ...at, id, ...inVault(term, curve), account_id: account(holder), shares })
  }

  const trade = (event) => ({
    ...event.at,
    id: `${event.at.transaction_hash}-${event.at.log_index}`,
    ...inVault(event.term, event.curve),
    sender_id: account(event.sender),
    receiver_id: account(event.receiver),
    shares: event.shares,
    total_shares: event.balance,
  })
  const time = expected.lastBlockTimestamp
  return {
    atoms: expected.atoms.map(({ id, data, wallet }) => {
      const bytes = Buffer.from(data.slice(2), 'hex')
      const readable = isUtf8(bytes) ? bytes.toString().replaceAll('\0', '') : version === '1.0' ? '' : null
      return { ...created(id), wallet_id: account(wallet), raw_data: data, data: readable }
    }),
    triples: expected.triples.map(({ id, subjectId, predicateId, objectId }) => ({
      ...created(id),
      subject_id: subjectId,
      predicate_id: predicateId,
      object_id: objectId,
    })),
    vaults: [...vaults.values()],
    positions: [...positions.values()].filter(({ shares }) => isV2 || shares !== '0'),
    deposits: named('Deposited').map((event) => ({
      ...trade(event),
      assets_after_fees: event.assets,
      sender_assets_after_total_fees: event.assets,
      shares_for_receiver: event.shares,
      entry_fee: event.fee,
      receiver_total_shares_in_vault: event.balance,
    })),
    redemptions: named('Redeemed').map((event) => ({
      ...trade(event),
      assets: event.assets,
      fees: event.fee,
      assets_for_receiver: event.assets,
      shares_redeemed_by_sender: event.shares,
      exit_fee: event.fee,
      sender_total_shares_in_vault: event.balance,
    })),
    share_price_changes: named('SharePriceChanged').map(({ at, term, curve, price, assets, shares }, i) => ({
      ...at,
      id: String(i + 1),
      ...inVault(term, curve),
      share_price: price,
      total_assets: assets,
      total_shares: shares,
    })),
    events: events.map(({ at }) => at),
    stats: [
      {
        last_processed_block_number: expected.lastBlock,
        last_processed_block_timestamp: isV2 ? timestamp(time) : time,
      },
    ],
  }
}

/** The terms whose figures the 1.5 API mixes, because they have a vault on the real curve 1. */
export function mixedTerms(generation: string) {
  return new Set(
    eventsOf(generation)
      .filter(({ curve }) => curve === '1')
      .map(({ term }) => term),
  )
}

/** Throws when ../shared is missing. */
export function realSchema(version: string) {
  return readFileSync(
    new URL(`../../../shared/data/intuition/graphql/schema-${version}.graphql`, import.meta.url),
    'utf8',
  )
}

/** Intuition's API of this version, with its real schema and row caps. */
export function startIndexer(version: string, tables, sdl = realSchema(version)) {
  return startHasura(sdl, tables, { ...CAPS, positions: version === '1.0' ? 250 : 100, share_price_changes: 100 })
}
