import { isUtf8 } from 'node:buffer'
import { createRequire } from 'node:module'
import { CID } from 'multiformats/cid'

const IPFS_URI = /^ipfs:\/\/(?:ipfs\/)?([A-Za-z0-9]{1,256})(\/[^?#]*)?(?:[?#].*)?$/i
const JSON_START = /^\s*(?:\[\s*)?\{\s*"/

function decode(bytes: Buffer): string | undefined {
  if (isUtf8(bytes)) return bytes.toString('utf8')
  const mark = bytes.length % 2 === 0 ? bytes.readUInt16BE() : 0
  const encoding = mark === 0xfffe ? 'utf16le' : mark === 0xfeff ? 'utf16be' : 'windows1252'
  // Any bytes are valid Windows-1252, so only JSON is believed to be.
  if (encoding === 'windows1252' && !JSON_START.test(bytes.toString('latin1', 0, 256))) return undefined
  const iconv: typeof import('iconv-lite') = createRequire(import.meta.url)('iconv-lite')
  return iconv.decode(bytes, encoding)
}

/** The text in an atom's data or document, without byte-order mark, outer white space or NUL padding. */
export function atomText(data: Uint8Array): string | undefined {
  const decoded = decode(Buffer.from(data.buffer, data.byteOffset, data.byteLength))
  if (decoded === undefined) return undefined
  let end = decoded.length
  while (decoded.charCodeAt(end - 1) === 0) end--
  return decoded.slice(0, end).trim()
}

/** Whether `atomText` had to guess the encoding of bytes that it gave a text for. */
export function isGuessedText(data: Uint8Array): boolean {
  return data[0]! < 0xfe && !isUtf8(data)
}

/** `CID` or `CID/path` of an `ipfs://` URI, unless its CID is malformed or its path would leave the CID. */
export function cidOfUri(uri: string): string | undefined {
  const [, cid, path = ''] = IPFS_URI.exec(uri) ?? []
  if (cid === undefined) return undefined
  const segments = path.split('/').filter(Boolean)
  try {
    CID.parse(cid)
    if (segments.some((segment) => /^\.\.?$|[/\\\p{Cc}]/u.test(decodeURIComponent(segment)))) return undefined
  } catch {
    return undefined
  }
  return [cid, ...segments].join('/')
}
