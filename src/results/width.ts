import { eastAsianWidth } from 'get-east-asian-width'

const ASCII = /^[ -~]*$/
// What a terminal draws as one sign: a flag, or a character with its marks and joined emoji. Intl.Segmenter does the
// same, but is slow to start and quadratic on long text in Node 20.
const SIGN = /\p{RI}\p{RI}|.(?:[\p{Mn}\p{Me}\p{Emoji_Modifier}]|\u200d\p{Extended_Pictographic})*/gsu
const INVISIBLE = /^(?!\u00ad)[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u
const EMOJI = /^\p{RI}\p{RI}|^\p{Emoji}\ufe0f/u

function signWidth(sign: string): number {
  if (sign.length === 1 && sign < '\u0300') return 1
  if (INVISIBLE.test(sign)) return 0
  return EMOJI.test(sign) ? 2 : eastAsianWidth(sign.codePointAt(0)!)
}

/** The terminal columns that sanitised text takes. */
export function displayWidth(text: string): number {
  if (ASCII.test(text)) return text.length
  let width = 0
  for (const sign of text.match(SIGN) ?? []) width += signWidth(sign)
  return width
}

/** Cuts text that is too wide to `width` columns, with an ellipsis before the last `tail` columns, which are kept. */
export function cut(text: string, width: number, tail = 0): string {
  const signs = text.match(SIGN) ?? []
  const head = fitting(signs, width - 1 - tail).join('')
  return `${head}…${tail > 0 ? fitting(signs.reverse(), tail).reverse().join('') : ''}`
}

function fitting(signs: string[], width: number): string[] {
  let used = 0
  const end = signs.findIndex((sign) => {
    used += signWidth(sign)
    return used > width
  })
  return end < 0 ? signs : signs.slice(0, end)
}
