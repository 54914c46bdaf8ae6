const MAX_LENGTH = 255

// ENS allows emoji, which are spelt with a variation selector and a joiner.
const EMOJI_GLUE =
  /(?<=\p{Emoji})\uFE0F|(?<=\p{Extended_Pictographic}[\uFE0F\p{Emoji_Modifier}]?)\u200D(?=\p{Extended_Pictographic})/gu
// Controls, marks of direction, what has no width, white space but for one space between words, and towers of accents.
const HIDDEN = /[\p{Cc}\p{Cf}\p{Cs}\p{Default_Ignorable_Code_Point}\u2800]|[^\S ]|^ | $| {2}|\p{M}{5}/u

/** Letters that pass for those of an address, in lower case. */
const LOOKALIKES: Readonly<Record<string, string>> = {
  0: 'oοо',
  1: 'li',
  a: 'аα',
  b: 'вьβ',
  c: 'с',
  d: 'ԁ',
  e: 'еε',
  x: 'хχ×',
}
const PASSES_FOR = new Map(Object.entries(LOOKALIKES).flatMap(([real, all]) => [...all].map((one) => [one, real])))
// Whole, or shortened as wallets do. Names such as 0xalice.eth and 0xdeadbeef.eth are common, and pass.
const ADDRESS =
  /0x[\da-f]{12}|[\da-f]{32}|0x[\da-f]{2,}(?:[^\p{L}\p{N}]{2,}|[^\p{L}\p{N}.])[\da-f]{4}(?![\p{L}\p{N}])|0x[\da-f]+\.\./u

/**
 * Why a name is unfit to show beside an address, as the end of "The name …". It is never repaired: without its hidden
 * characters it could be another account's.
 */
export function faultOf(name: string): string | undefined {
  if (name.length > MAX_LENGTH) return `has more than ${MAX_LENGTH} characters`
  if (HIDDEN.test(name.replace(EMOJI_GLUE, ''))) return 'has hidden or control characters'
  const letters = name.normalize('NFKD').toLowerCase().replace(/\p{M}/gu, '')
  return ADDRESS.test(Array.from(letters, (letter) => PASSES_FOR.get(letter) ?? letter).join(''))
    ? 'looks like an address'
    : undefined
}
