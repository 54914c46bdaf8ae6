import type { ProtocolOption } from '../protocol.js'

export interface IntuitionOptions {
  /** For EthMultiVault 1.0 from a file: `atomDepositFractionOnTripleCreation`, in wei. */
  tripleBonus?: bigint | string | undefined
}

export const OPTIONS: Record<keyof IntuitionOptions, ProtocolOption> = {
  tripleBonus: {
    value: 'wei',
    help: "EthMultiVault 1.0's bonus for a triple's atoms, which no log holds",
    takes: 'a whole number of wei',
    harmless: true,
    read: (text) => (/^\d+$/.test(text) ? BigInt(text).toString() : undefined),
  },
}
