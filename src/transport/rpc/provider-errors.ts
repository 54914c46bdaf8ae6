import { SPENT_QUOTA } from '../http/retry.js'

/** Why a node did not answer, sorted by what to do next. */
export type FailureKind =
  | 'range' // more blocks than the provider allows: ask for fewer from now on
  | 'size' // too many logs: ask for fewer blocks here
  | 'batch' // send fewer calls at once
  | 'rate' // slow down
  | 'quota' // the allowance of a day or a month is used up: waiting would look like a hang
  | 'transient' // try again
  | 'unclear' // a time-out or an unknown text: try again, with fewer blocks if there is a range
  | 'pruned' // this node does not keep blocks or state that old, or not for us
  | 'refused' // this node will never answer this request
  | 'reverted' // the contract's own answer to a call

export interface Diagnosis {
  kind: FailureKind
  /** How many blocks the provider says would work. */
  blocks?: number | undefined
}

const COUNT = String.raw`(?<count>\d[\d,]*k?)`
const SUGGESTION = /(?:this block range|retry with the range)[^[\d]*\[?(0x[\da-f]+|\d+)(?:, *|-)(0x[\da-f]+|\d+)/i

/** The first match wins. Codes are no guide: -32005 means "slow down" at one provider and "too many logs" at the next. */
const TEXTS: readonly (readonly [FailureKind, string])[] = [
  ['reverted', 'revert|invalid opcode'],
  ['quota', SPENT_QUOTA.source],
  ['rate', 'rate.?limit|too many requests|request (rate|count|limit)|compute units|throughput'],
  ['rate', String.raw`(\bper |(\d|req(uest)?s?|calls|credits) ?/ ?)(\d+ ?)?(s|sec|second|min|minute|hour)s?\b|\brps\b`], // QuickNode
  ['pruned', 'pruned|missing trie node|historical state|(earliest|lowest|oldest) (available|height|block)'], // geth, reth
  ['size', 'response size|response (is )?too (large|big)'], // Alchemy, whose text also names a range; Optimism
  ['size', String.raw`more than \d+ (results|logs)|exceeds max results|too many (logs|results)`], // Infura, LlamaNodes
  ['size', 'logs matched by query exceeds limit'], // Arbitrum Nitro
  ['size', String.raw`limited to \d[\d,]*k? (results|logs)`],
  ['range', `range \\d+ exceeds limit of ${COUNT}`], // Infura
  ['range', `up to a ${COUNT} block range`], // Alchemy
  ['range', `limited to (a |0 - )?${COUNT} (block|range)`], // QuickNode, Base, BlockPI, 1RPC
  ['range', `(range|getLogs)[a-z ]* limited to ${COUNT}`],
  ['range', `ranges over ${COUNT} blocks`], // dRPC
  ['range', `(range|blocks).*\\bmax(imum)?( allowed)?( is( set to)?)? ${COUNT}`], // LlamaNodes, Avalanche
  ['range', `max(imum)? (block )?range:? ${COUNT}`], // PublicNode, Cloudflare
  ['range', `at most ${COUNT} blocks`], // Coinbase
  ['range', 'range (is )?too (large|wide|big)|range limit'], // Base, Ankr, Chainstack
  // After the ranges, whose texts may advertise an archive plan.
  ['pruned', 'archiv(e|al)|(state|history|historical data)[\\w ]{0,30}(not |un)available'], // PublicNode without a token
  ['batch', 'batch'],
  ['unclear', '^limit exceeded'], // BNB Chain, which does not say what limit
  ['unclear', 'no backend is currently healthy|timed? ?out'], // Base says the first when a range is too heavy
  ['transient', '(header|block) not found|unknown block|beyond (the )?(current )?head|try again'], // a node that lags
  ['refused', 'method.*(not (found|supported|allowed|available)|does not exist)|unauthori[sz]ed|api.?key'],
]
const PATTERNS = TEXTS.map(([kind, pattern]) => ({ kind, pattern: new RegExp(pattern, 'i') }))

// The longest real text is about 400 characters; the cut keeps the patterns quick on a page of HTML.
const MAX_TEXT = 1000

/** Reads a provider's error text, and the HTTP status that came with it. */
export function diagnose(fullText: string, status = 200): Diagnosis {
  const text = fullText.slice(0, MAX_TEXT)
  if (status === 429) return { kind: SPENT_QUOTA.test(text) ? 'quota' : 'rate' }
  const suggestion = SUGGESTION.exec(text)
  const suggested = suggestion ? Number(suggestion[2]) - Number(suggestion[1]) + 1 : undefined
  for (const { kind, pattern } of PATTERNS) {
    const match = pattern.exec(text)
    if (!match) continue
    const count = match.groups?.count?.replaceAll(',', '').replace(/k/i, '000')
    return { kind, blocks: count ? Number(count) : suggested }
  }
  return suggested ? { kind: 'size', blocks: suggested } : { kind: kindOfStatus(status) }
}

function kindOfStatus(status: number): FailureKind {
  if (status === 402) return 'quota'
  if (status === 413) return 'size'
  if (status === 502 || status === 503) return 'transient'
  if (status >= 300 && status < 400) return 'refused'
  return status > 400 && status < 500 && status !== 408 ? 'refused' : 'unclear'
}
