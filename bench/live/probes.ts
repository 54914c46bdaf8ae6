import type { Watched } from './sequel.js'

export type Cells = Record<string, string>

/** A quick query whose answer has amounts that every block changes. */
export interface Probe {
  parameters(watched: Watched): Record<string, string>
  /** The amounts in the answer, in tokens, each under what the node calls it. */
  amounts(rows: Cells[], watched: Watched): [field: 'shares' | 'support', tokens: string | undefined][]
}

// The position comes from one event of a block, and the vault and the triple from another.
const STAKE = `SELECT ?shares ?assets ?support {
  ?claim sg:termId $id ; sg:support ?support .
  ?vault sg:term ?claim ; sg:curveId 1 ; sg:totalAssets ?assets .
  ?position sg:vault ?vault ; sg:account $account ; sg:shares ?shares }`

const ofClaim = (rows: Cells[], { claim }: Watched): Cells | undefined => rows.find(({ id }) => id === claim)

export const PROBES: Record<string, Probe> = {
  'a position, its vault and its claim': {
    parameters: ({ claim, account }) => ({ query: STAKE, $id: claim, $account: account }),
    amounts: (rows) => {
      const row = rows.length === 1 ? rows[0] : undefined
      return [
        ['shares', row?.shares],
        ['support', row?.assets],
        ['support', row?.support],
      ]
    },
  },
  portfolio: {
    parameters: ({ account }) => ({ name: 'portfolio', $account: account }),
    amounts: (rows, watched) => [['shares', ofClaim(rows, watched)?.shares]],
  },
  'top-claims': {
    parameters: () => ({ name: 'top-claims' }),
    amounts: (rows, watched) => [['support', ofClaim(rows, watched)?.support]],
  },
}
