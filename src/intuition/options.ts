import type { ProtocolOption } from '../protocol.js'

export interface IntuitionOptions {
  /** For EthMultiVault 1.0 from a file: `atomDepositFractionOnTripleCreation`, in wei. */
  tripleBonus?: bigint | string | undefined
  /**
   * For MultiVault v2 where no node tells them: its fees and curves, as JSON text or a file of it, `intuition` for
   * mainnet's, or `none` to forget them. They are remembered.
   */
  fees?: string | undefined
}

export const OPTIONS: Record<keyof IntuitionOptions, ProtocolOption> = {
  tripleBonus: {
    value: 'wei',
    help: "EthMultiVault 1.0's bonus for a triple's atoms, which no log holds",
    takes: 'a whole number of wei',
    harmless: true,
    read: (text) => (/^\d+$/.test(text) ? BigInt(text).toString() : undefined),
  },
  fees: {
    value: 'file|json',
    help: 'MultiVault v2\'s fees and curves, for redeem values from a file or an API; or "intuition" (saved)',
    takes: 'JSON text, a file of it, "intuition" or "none"',
    harmless: true,
    forApis: true,
    read: (text) => (text.includes('\0') ? undefined : text.trim() || undefined),
  },
}
