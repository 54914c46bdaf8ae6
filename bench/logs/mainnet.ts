import { ATOM_MIX, type Sort } from './atom-data.js'
import { Circle, ORDINARY_LIST, ORDINARY_TERM } from './circle.js'
import { Crowd, POPULAR_LIST, POPULAR_TERM } from './crowd.js'
import { type LogSink, LogWriter } from './log-writer.js'
import { MultiVault } from './multivault.js'
import { Random } from './random.js'

/** Values for the parameters of the shipped queries. */
export type Subjects = Record<'account' | 'term' | 'list' | 'text', string>

export interface Chain {
  scale: number
  seed: number
  chainId: number
  contract: string
  lastBlock: number
  logs: number
  counts: MultiVault['counts'] & { positions: number }
  /** The account, term and list have the same data at every scale. */
  ordinary: Subjects
  /** These grow with the graph. */
  popular: Subjects
}

/** Scale 1. The number of accounts is a guess. */
export const MAINNET = { atoms: 250_000, triples: 65_000, positions: 3_100_000, accounts: 150_000 }
/** Below this, the terms that every scale has would be more than the whole. */
export const MIN_SCALE = 0.001

// Mainnet's own, so that the shipped queries' IRIs match.
export const DEPLOYMENT = { chainId: 1155, contract: '0x6e35cf57a41fa15ea0eae9c33e751b01a784fe7e' }
export const FIRST_BLOCK = 1310
export const START = Date.UTC(2025, 10, 1) / 1000
export const YEAR = 365 * 86_400

/** Passes a year of mainnet-shaped logs to `emit`, line by line. The same scale and seed give the same lines. */
export function writeMainnet(scale: number, seed: number, emit: (line: string) => void): Chain {
  const logs = new LogWriter({ contract: DEPLOYMENT.contract, firstBlock: FIRST_BLOCK, seed: seed + 1000, emit })
  return playMainnet(scale, seed, logs, ATOM_MIX)
}

/** The activity of that year, with this mix of atoms. */
export function playMainnet(scale: number, seed: number, logs: LogSink, atomMix: readonly Sort[]): Chain {
  if (!(scale >= MIN_SCALE)) throw new Error(`The scale must be a number from ${MIN_SCALE} up.`)
  const goal = (name: keyof typeof MAINNET): number => Math.round(MAINNET[name] * scale)
  const [atoms, triples, positions] = [goal('atoms'), goal('triples'), goal('positions')]
  const random = new Random(seed)
  const contract = new MultiVault(logs, positions * 1.05)
  const { counts } = contract
  logs.startBlock(START)
  const crowd = new Crowd(contract, random, goal('accounts'), atomMix)
  const circle = new Circle(contract)
  const circleSteps = circle.steps(crowd.wellKnown)

  for (let circleDone = 0; ; ) {
    const progress = contract.positions / positions
    // Every new term opens its creator's position, so that much room is kept.
    const room = positions - contract.positions - (atoms - counts.atoms) - (triples - counts.triples)
    if (random.chance(0.7)) logs.startBlock(Math.max(logs.time, START + Math.floor(progress * YEAR)))
    if (circleDone < Circle.STEPS * Math.min(1, progress / 0.8)) {
      circleDone++
      circleSteps.next()
    } else if (counts.atoms < atoms * (room > 0 ? progress : 1)) crowd.createAtom()
    else if (counts.triples < triples * (room > 0 ? progress : 1)) crowd.createTriple()
    else if (room > 0) crowd.trade(room)
    else break
  }

  return {
    scale,
    seed,
    ...DEPLOYMENT,
    lastBlock: logs.block,
    logs: logs.logs,
    counts: { ...counts, positions: contract.positions },
    ordinary: { account: circle.members[0]!.address, term: ORDINARY_TERM, list: ORDINARY_LIST, text: 'harbour' },
    popular: { account: crowd.accounts[0]!.address, term: POPULAR_TERM, list: POPULAR_LIST, text: 'script' },
  }
}
