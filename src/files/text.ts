import { isAscii, isUtf8 } from 'node:buffer'
import { StakegraphError } from '../errors.js'
import type { LongCall } from '../progress.js'
import { streamBytes } from './bytes.js'

export interface TextOptions extends LongCall {
  onWarning?: ((text: string) => void) | undefined
  /** The file's bytes, when the caller has already opened it. A pipe can be read only once. */
  bytes?: AsyncIterable<Buffer> | undefined
  /** In a file that is only partly UTF-8, gives `DAMAGED` for the text of each line that is not, in place of an error. */
  markDamage?: boolean | undefined
}

/** No valid text holds two low surrogates in a row. */
export const DAMAGED = '\udfff\udfff'

interface Decoder {
  write(bytes: Buffer): string
  end(): string | undefined
}

// Longest first: the UTF-32LE mark starts with that of UTF-16LE.
const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['efbbbf', 'utf-8'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const

// Without a mark, the zero bytes of the first ASCII characters tell: `0` is a zero byte and `x` any other.
const ZERO_PATTERNS: Record<string, string> = {
  x000: 'utf-32le',
  '000x': 'utf-32be',
  x0x0: 'utf-16le',
  '0x0x': 'utf-16be',
}

// UTF-8 for common letters and punctuation, which real Windows-1252 text (Ã©, â€™) does not contain.
const UTF8_SIGNS = /[\xc2-\xc5\xd0\xd1][\x80-\xbf]|[\xe2-\xe8\xf0][\x80-\xbf]{2}/
/** UTF-8 that was once read as Windows-1252 and saved that way: `Ã©` for `é`, `â€™` for `’`. */
export const GARBLED = /[ÂÃ][\u0080-\u00bf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]|â[€‚„]/
const XML_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/

/**
 * A file's text in large chunks, gunzipped and decoded, without its byte-order mark. The encoding comes from that
 * mark, from zero bytes or from an XML declaration; otherwise it is UTF-8, or Windows-1252 with a warning.
 */
export async function* streamText(path: string, options: TextOptions = {}): AsyncGenerator<string> {
  let decoder: Decoder | undefined
  let atStart = true
  let sawUtf8 = false
  let offset = 0
  let carried: Buffer = Buffer.alloc(0)

  async function decode(bytes: Buffer): Promise<string> {
    if (decoder) return decoder.write(bytes)
    if (isAscii(bytes)) return bytes.toString('latin1')
    if (isUtf8(bytes)) {
      sawUtf8 = true
      return bytes.toString('utf8')
    }
    const bad = firstInvalidByte(bytes)
    if (sawUtf8 || isPartlyUtf8(bytes, bad)) {
      if (options.markDamage) return withDamageMarked(bytes)
      throw new StakegraphError(
        'input',
        `${path} is damaged or in an unknown encoding: byte ${offset + bad + 1} is not UTF-8. Save it again as UTF-8.`,
      )
    }
    options.onWarning?.(`${path} is not UTF-8 and was read as Windows-1252. If letters look wrong, save it as UTF-8.`)
    decoder = await decoderFor(path, 'windows-1252')
    return decoder.write(bytes)
  }

  for await (const chunk of options.bytes ?? streamBytes(path, options)) {
    if (offset === 0 && carried.length === 0) {
      const encoding = markedEncoding(chunk)
      if (encoding) decoder = await decoderFor(path, encoding)
    }
    const bytes = carried.length > 0 ? Buffer.concat([carried, chunk]) : chunk
    const end = decoder ? bytes.length : wholeCharacters(bytes)
    carried = bytes.subarray(end)
    const text = await decode(bytes.subarray(0, end))
    offset += end
    if (text === '') continue
    yield atStart ? text.replace(/^\uFEFF+/, '') : text
    atStart = false
  }
  const rest = (await decode(carried)) + (decoder?.end() ?? '')
  if (rest) yield rest
}

/** A whole file as text, decoded as by `streamText`. Refuses one whose text is longer than `maxBytes` in UTF-8. */
export async function readTextFile(path: string, options: TextOptions & { maxBytes: number }): Promise<string> {
  return joinText(path, streamText(path, options), options.maxBytes)
}

export async function joinText(path: string, chunks: AsyncIterable<string>, maxBytes: number): Promise<string> {
  let text = ''
  let bytes = 0
  for await (const chunk of chunks) {
    bytes += Buffer.byteLength(chunk)
    if (bytes > maxBytes) {
      const limit = maxBytes % 2 ** 20 === 0 ? `${maxBytes / 2 ** 20} MiB` : `${maxBytes} bytes`
      throw new StakegraphError('limit', `${path} is larger than the limit of ${limit}. Split it into smaller files.`)
    }
    text += chunk
  }
  return text
}

/** The start of a file as text, good enough to tell its format. Never fails on bytes that are not text. */
export async function previewText(path: string, head: Buffer): Promise<string> {
  const encoding = markedEncoding(head)
  const text = encoding ? (await decoderFor(path, encoding)).write(head) : head.toString('utf8')
  return text.replace(/^\uFEFF+/, '')
}

function withDamageMarked(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (piece) => {
    const line = Buffer.from(piece, 'latin1')
    return isUtf8(line) ? line.toString() : DAMAGED
  })
}

/** Garbled text that is saved as Windows-1252 looks like UTF-8 too, but reads as garbled text again. */
function isPartlyUtf8(bytes: Buffer, firstBad: number): boolean {
  for (const { 0: run, index } of bytes.toString('latin1').matchAll(/[\x80-\xff]+/g)) {
    const looksUtf8 = index < firstBad || UTF8_SIGNS.test(run)
    if (looksUtf8 && !GARBLED.test(Buffer.from(run, 'latin1').toString('utf8'))) return true
  }
  return false
}

/** The encoding that the file's first bytes name, unless that is UTF-8. */
function markedEncoding(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 4)
  const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark))?.[1]
  if (marked) return marked === 'utf-8' ? undefined : marked
  const wide = ZERO_PATTERNS[Array.from(head.subarray(0, 4), (byte) => (byte === 0 ? '0' : 'x')).join('')]
  if (wide) return wide
  // A declaration that is readable byte by byte is not in UTF-16, whatever it says.
  const declared = XML_ENCODING.exec(head.toString('latin1', 0, 256))?.[1]
  return declared && !/^(utf-?(8|16|32)|(us-)?ascii)/i.test(declared) ? declared : undefined
}

async function decoderFor(path: string, encoding: string): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite')
  if (iconv.encodingExists(encoding)) return iconv.getDecoder(encoding)
  throw new StakegraphError('input', `${path} declares the unknown encoding "${encoding}". Save it as UTF-8.`)
}

/** The length of `bytes` without a last UTF-8 character that continues in the next chunk. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back]!
    if (byte < 0x80) break
    if (byte >= 0xc0) return back < Math.clz32(~byte << 24) ? bytes.length - back : bytes.length
  }
  return bytes.length
}

function firstInvalidByte(bytes: Buffer): number {
  const repaired = Buffer.from(bytes.toString('utf8'))
  const differs = bytes.findIndex((byte, i) => byte !== repaired[i])
  return wholeCharacters(differs < 0 ? bytes : bytes.subarray(0, differs))
}
