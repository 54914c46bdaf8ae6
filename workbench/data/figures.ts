// Ghost shares leave about 10^-12 tokens in every vault. They should not set a column's scale.
const DUST = 1e-9

const formats = new Map<number, Intl.NumberFormat>()

/** Enough fractional digits to give the largest of some amounts four significant ones, and at least two. */
export function decimalsFor(largest: number): number {
  return largest < DUST ? 2 : Math.max(2, 3 - Math.floor(Math.log10(largest)))
}

/** Rounds from the text, so that a long amount is not first rounded to a double. */
export function formatAmount(amount: string | number, decimals = decimalsFor(Math.abs(+amount))): string {
  const least = 10 ** -decimals
  if (+amount > 0 && +amount < least / 2) return `<${least.toFixed(decimals)}`
  if (+amount < 0 && +amount > -least / 2) return `>-${least.toFixed(decimals)}`
  if (!formats.has(decimals)) {
    formats.set(
      decimals,
      new Intl.NumberFormat('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals }),
    )
  }
  return formats.get(decimals)!.format(amount as Intl.StringNumericLiteral)
}

// Four digits stay together, because they may be a year.
const INTEGERS = new Intl.NumberFormat('en-US', { useGrouping: 'min2' })

export function formatInteger(integer: string | number): string {
  return INTEGERS.format(integer as Intl.StringNumericLiteral)
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`
}

export function formatTime(time: string): string {
  return time.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d):[\d.]+Z$/, '$1 $2 UTC')
}

export function formatDuration(milliseconds: number): string {
  return milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`
}

export function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(2)} GB`
}

/** `priceChanges` as "price changes". */
export function inWords(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z](?![A-Z])/g, (letter) => ` ${letter.toLowerCase()}`)
}
