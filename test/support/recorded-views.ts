import { decodeFunctionData, encodeFunctionResult, parseAbi } from 'viem'
import { rpcError } from './node.js'
import { recordedChain } from './recorded-node.js'

const V1 = parseAbi([
  'function count() view returns (uint256)',
  'function atoms(uint256) view returns (bytes)',
  'function getTripleAtoms(uint256) view returns (uint256, uint256, uint256)',
  'function vaults(uint256) view returns (uint256, uint256)',
  'function currentSharePrice(uint256) view returns (uint256)',
  'function maxRedeem(address, uint256) view returns (uint256)',
  'function getCurveVaultState(uint256, uint256) view returns (uint256, uint256)',
  'function currentSharePriceCurve(uint256, uint256) view returns (uint256)',
  'function maxRedeemCurve(address, uint256, uint256) view returns (uint256)',
])
const V2 = parseAbi([
  'function totalTermsCreated() view returns (uint256)',
  'function getAtom(bytes32) view returns (bytes)',
  'function getTriple(bytes32) view returns (bytes32, bytes32, bytes32)',
  'function getVault(bytes32, uint256) view returns (uint256, uint256)',
  'function currentSharePrice(bytes32, uint256) view returns (uint256)',
  'function getShares(address, bytes32, uint256) view returns (uint256)',
])

/** A recording's chain, whose view functions answer at any block with what the real contract said in `expected`. */
export function chainWithViews(recording, expected = recording.last) {
  const by = (rows, key) => new Map(rows.map((row) => [key(row), row]))
  const [atoms, triples] = [by(expected.atoms, (a) => a.id), by(expected.triples, (t) => t.id)]
  const vaults = by(expected.vaults, (v) => `${v.termId} ${v.curveId}`)
  const positions = by(expected.positions, (p) => `${p.account} ${p.termId} ${p.curveId}`)
  const vault = (id, curve, field) => BigInt(vaults.get(`${id} ${curve}`)?.[field] ?? 0)
  const atom = (id) => atoms.get(`${id}`).data
  const triple = (id) => ['subjectId', 'predicateId', 'objectId'].map((part) => triples.get(`${id}`)[part])
  const totals = (id, curve = 0) => [vault(id, curve, 'totalAssets'), vault(id, curve, 'totalShares')]
  const price = (id, curve = 0) => vault(id, curve, 'currentSharePrice')
  const shares = (account, id, curve = 0) =>
    BigInt(positions.get(`${account.toLowerCase()} ${id} ${curve}`)?.shares ?? 0)
  // In 1.5 the pro-rata vault is on no curve.
  const onCurve =
    (view) =>
    (...args) =>
      view(...args.slice(0, -1), args.at(-1) || 'none')
  const views = {
    count: () => BigInt(atoms.size + triples.size),
    totalTermsCreated: () => BigInt(atoms.size + 2 * triples.size),
    atoms: atom,
    getAtom: atom,
    getTripleAtoms: (id) => triple(id).map(BigInt),
    getTriple: triple,
    vaults: totals,
    getVault: totals,
    getCurveVaultState: onCurve(totals),
    currentSharePrice: price,
    currentSharePriceCurve: onCurve(price),
    maxRedeem: shares,
    maxRedeemCurve: onCurve(shares),
    getShares: shares,
  }

  const abi = expected.generation.startsWith('v2') ? V2 : V1
  const chain = recordedChain(recording)
  const { reply } = chain
  chain.reply = (call, head) => {
    if (call.method !== 'eth_call') return reply(call, head)
    try {
      const { functionName, args = [] } = decodeFunctionData({ abi, data: call.params[0].data })
      return { result: encodeFunctionResult({ abi, functionName, result: views[functionName](...args) }) }
    } catch {
      return rpcError('execution reverted', 3)
    }
  }
  return chain
}
