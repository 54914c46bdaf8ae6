export const TOKEN = 10n ** 18n

export interface Totals {
  assets: bigint
  shares: bigint
}

interface Curve {
  price(vault: Totals): bigint
  /** The shares that these assets buy. */
  mint(vault: Totals, assets: bigint): bigint
  /** The assets that these shares sell for. */
  burn(vault: Totals, shares: bigint): bigint
}

const OFFSET = 30n * TOKEN
const SLOPE = TOKEN / 10n

/** The two curves of the deploy script, by id: pro-rata and offset progressive. */
export const CURVES = {
  1: {
    price: ({ assets, shares }) => (assets * TOKEN) / shares,
    mint: (vault, assets) => (assets * vault.shares) / vault.assets,
    burn: (vault, shares) => (shares * vault.assets) / vault.shares,
  },
  2: {
    price: ({ shares }) => ((shares + OFFSET) * SLOPE) / TOKEN,
    // The root is taken in floating point, so a purchase is off the contract's in its last digits.
    mint(vault, assets) {
      const from = Number(vault.shares + OFFSET)
      return BigInt(Math.floor(Math.sqrt(from * from + Number((2n * assets * TOKEN * TOKEN) / SLOPE)) - from))
    },
    burn(vault, shares) {
      const area = (shares * (2n * (vault.shares + OFFSET) - shares) * SLOPE) / (2n * TOKEN * TOKEN)
      return area < vault.assets ? area : vault.assets
    },
  },
} satisfies Record<number, Curve>

export type CurveId = keyof typeof CURVES
