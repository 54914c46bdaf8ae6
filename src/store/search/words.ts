// How text becomes words. The index holds the outcome, so a change here needs a migration that restates `search`.

const ASCII = /^[ -~]*$/
// The signs of C++, C# and Disney+ belong to the word.
const SIGNS = String.raw`(?:\+\+|[+#](?![a-z\d]))?`
const ASCII_WORD = new RegExp(String.raw`[a-z\d]+${SIGNS}`, 'g')
/** From its first slash, since a scheme is often left out. */
const LINK = /\/\S+/g
/** Letters whose stroke or ligature Unicode does not take apart. */
const PLAIN: Readonly<Record<string, string>> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', æ: 'ae', œ: 'oe', ς: 'σ', ß: 'ss' }
const UNSPACED_SCRIPTS = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar']

let unicode: Record<'ignored' | 'word' | 'unspaced', RegExp> | undefined

/** Made on first use, because Unicode's classes take milliseconds to compile. */
function patterns(): NonNullable<typeof unicode> {
  if (unicode) return unicode
  const letter = String.raw`[\p{L}\p{N}\p{M}]`
  const scripts = `[${UNSPACED_SCRIPTS.map((name) => String.raw`\p{scx=${name}}`).join('')}]`
  // Accents, the vowel points of Hebrew and Arabic, and what is invisible. Other marks spell, as in Hindi and Japanese.
  const accents = String.raw`[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\u0591-\u05c7\u064b-\u065f\u0670]`
  unicode = {
    ignored: new RegExp(String.raw`[${accents}&&\p{M}]|\p{Default_Ignorable_Code_Point}`, 'gv'),
    // A flag is a pair of regional indicators.
    word: new RegExp(
      String.raw`[${letter}&&${scripts}]+|[${letter}--${scripts}]+${SIGNS}|\p{Extended_Pictographic}|\p{RI}{1,2}`,
      'gv',
    ),
    unspaced: new RegExp(`^${scripts}`, 'v'),
  }
  return unicode
}

/** A link is copied from a browser with escapes, and read there without. */
function unescaped(link: string): string {
  return link.replace(/(?:%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString())
}

/**
 * The words of a text, without case or accents. Where a script has no spaces each character is a token, so that any part
 * of a run can be found as a phrase: 東京 gives the one word "東 京".
 */
export function wordsOf(written: string): string[] {
  const text = written.includes('%') ? written.replace(LINK, unescaped) : written
  if (ASCII.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? []
  const { ignored, word, unspaced } = patterns()
  const folded = text
    // Decomposed, ™ would join the word before it. Unicode counts the apostrophes of Ukrainian and Hawaiian as letters.
    .replace(/[™℠®©\u200b\u02bb\u02bc]/g, ' ')
    .normalize('NFKD')
    .replace(ignored, '')
    .toUpperCase()
    .toLowerCase()
    .replace(/[øłđħæœςß]/g, (letter) => PLAIN[letter]!)
    .normalize('NFC')
  return (folded.match(word) ?? []).map((found) => (unspaced.test(found) ? [...found].join(' ') : found))
}
