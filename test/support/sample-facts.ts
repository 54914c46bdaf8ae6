// The sample as plain objects, from the contract's own view results and its raw logs. No code of ours reads them.
import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { parseEventLogs } from 'viem'

const read = (path) => gunzipSync(readFileSync(new URL(path, import.meta.url))).toString()
const views = JSON.parse(read('../fixtures/sample.expected.json.gz'))

const WELL_KNOWN = {
  'https://schema.org/keywords': 'has tag',
  'https://schema.org/FollowAction': 'follow',
  'https://schema.org/follows': 'follows',
  'https://schema.org/isBasedOn': 'is based on',
}

export const sum = (amounts) => amounts.reduce((total, amount) => total + amount, 0n)

export const atoms = views.atoms.map(({ id, data }) => {
  const text = Buffer.from(data.slice(2), 'hex').toString()
  return { id, text, label: text.startsWith('{') ? JSON.parse(text).name : (WELL_KNOWN[text] ?? text) }
})

export const triples = views.triples

export function labelOf(id) {
  const triple = triples.find((candidate) => candidate.id === id || candidate.counterId === id)
  if (!triple) return atoms.find((atom) => atom.id === id).label
  const part = (term) => (atoms.some((atom) => atom.id === term) ? labelOf(term) : `(${labelOf(term)})`)
  const label = [triple.subjectId, triple.predicateId, triple.objectId].map(part).join(' ')
  return triple.id === id ? label : `not (${label})`
}

export const stakedOn = (id) =>
  sum(views.vaults.filter((vault) => vault.termId === id).map((vault) => BigInt(vault.totalAssets)))

export const positions = views.positions
  .filter(({ account }) => !views.ghostShareHolders.includes(account))
  .map(({ termId, curveId, account, shares }) => {
    const vault = views.vaults.find((candidate) => candidate.termId === termId && candidate.curveId === curveId)
    const value = (BigInt(shares) * BigInt(vault.totalAssets)) / BigInt(vault.totalShares)
    return { termId, curve: Number(curveId), account: `ethereum:${account}`, shares: BigInt(shares), value }
  })

export const holdersOf = (id) => new Set(positions.filter(({ termId }) => termId === id).map(({ account }) => account))

const logs = read('../../sample/logs.ndjson.gz').trim().split('\n')

export const events = parseEventLogs({ abi: MultiVaultAbi, logs: logs.map((line) => JSON.parse(line)) }).map((log) => ({
  ...log.args,
  name: log.eventName,
  block: Number(log.blockNumber),
  time: new Date(Number(log.blockTimestamp) * 1000).toISOString().replace('.000Z', 'Z'),
}))

const ONE = 10n ** 18n
const ceil = (a, b) => (a + b - 1n) / b

/** By the contracts' formulas, with the fees and the curve that the sample was deployed with. */
export function redeemValueOf({ termId, curve, shares, value }) {
  const sharesOn = (id) =>
    BigInt(views.vaults.find((vault) => vault.termId === termId && Number(vault.curveId) === id).totalShares)
  const top = sharesOn(curve) + 30n * ONE
  const gross = curve === 1 ? value : (top ** 2n / ONE - ceil((top - shares) ** 2n, ONE)) / 20n
  const paysExitFee = sharesOn(1) - (curve === 1 ? shares : 0n) >= ONE
  return gross - ceil(gross * 125n, 10_000n) - (paysExitFee ? ceil(gross * 75n, 10_000n) : 0n)
}

/** An account's figures in one term, or in all. */
export function profitOf(account, term?) {
  const inTerm = ({ termId }) => termId === (term ?? termId)
  const own = events.filter((event) => inTerm(event) && `ethereum:${event.receiver?.toLowerCase()}` === account)
  const [paid, received] = ['Deposited', 'Redeemed'].map((kind) =>
    sum(own.filter(({ name }) => name === kind).map(({ assets }) => assets)),
  )
  const redeemValue = sum(positions.filter((held) => inTerm(held) && held.account === account).map(redeemValueOf))
  return { profit: redeemValue + received - paid, redeemValue, received, paid }
}
