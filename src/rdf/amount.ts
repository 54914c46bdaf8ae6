const DECIMALS = 18

/** Wei in one token. Every network that Stakegraph knows has 18 decimals. */
export const ONE_TOKEN = 10n ** 18n

/** Wei as whole tokens, in the canonical `xsd:decimal` form that Oxigraph gives back: `1.5`, `2`, `0`. */
export function toTokens(wei: bigint): string {
  if (wei < 0n) return `-${toTokens(-wei)}`
  const digits = wei.toString().padStart(DECIMALS + 1, '0')
  const point = digits.length - DECIMALS
  let end = digits.length
  while (end > point && digits.charCodeAt(end - 1) === 48) end--
  return end === point ? digits.slice(0, point) : `${digits.slice(0, point)}.${digits.slice(point, end)}`
}

/** The inverse of `toTokens`, for a decimal with at most 18 fractional digits. */
export function toWei(tokens: string): bigint {
  const point = tokens.indexOf('.')
  if (point < 0) return BigInt(tokens) * ONE_TOKEN
  return BigInt(tokens.slice(0, point) + tokens.slice(point + 1).padEnd(DECIMALS, '0'))
}
