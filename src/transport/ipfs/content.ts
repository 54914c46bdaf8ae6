import { createHash } from 'node:crypto'
import * as dagPb from '@ipld/dag-pb'
import { UnixFS } from 'ipfs-unixfs'
import { bases } from 'multiformats/basics'
import { CID } from 'multiformats/cid'
import { messageOf } from '../../errors.js'
import { percentDecoded } from '../http/service-url.js'

/** A fault of the address or of the content itself, which no other gateway can cure. */
export class ContentError extends Error {}

/** A trustless gateway's refusal to serve a file other than block by block. */
export class BlocksOnly extends Error {}

/** Fetches, unchecked, the file that a CID names or, with `raw`, its one block. */
export type Download = (cid: string, form: 'file' | 'raw') => Promise<Uint8Array>

export interface IpfsPath {
  cid: CID
  names: string[]
}

const IDENTITY = 0x00
const HASHES: Record<number, string> = { 18: 'sha256', 19: 'sha512', 20: 'sha3-512', 22: 'sha3-256' }
const RAW = 0x55
const DAG_PB = 0x70
/** Codecs whose block is the document: raw, json and dag-json. */
const PLAIN_CODECS = new Set([RAW, 0x0200, 0x0129])
// Decoding base58 takes quadratic time. An atom holds 1,000 bytes at most.
const MAX_ADDRESS = 2048
const MAX_BLOCKS = 256

/** Splits `CID` or `CID/path`. The path is looked up in checked blocks and never becomes part of a URL. */
export function parseIpfsPath(text: string): IpfsPath {
  const [root = '', ...names] = text.split('/')
  try {
    if (text.length > MAX_ADDRESS) throw new RangeError()
    const base = Object.values(bases).find(({ prefix }) => root.startsWith(prefix))
    // Decoded afresh, because a parsed CID prints as the text that it was parsed from.
    const cid = CID.decode(CID.parse(root, base?.decoder as Parameters<typeof CID.parse>[1]).bytes)
    return { cid, names: names.filter((name) => name !== '') }
  } catch {
    throw new ContentError('not a valid CID')
  }
}

/** The bytes of the file at `path`, every one of them checked against the CID. */
export async function readContent(path: IpfsPath, download: Download, maxBytes: number): Promise<Uint8Array> {
  const { cid, names } = path
  const reader = new BlockReader(download, maxBytes)
  requireSupported(cid)
  if (names.length === 0 && cid.multihash.code !== IDENTITY) {
    // Most gateways serve this form, and nearly every document fits one block.
    const content = await download(cid.toString(), 'file').catch((error) => {
      if (!(error instanceof BlocksOnly)) throw error
    })
    if (!content) return reader.file(cid)
    if (isWholeFile(cid, content)) return content
    if (cid.code === RAW) throw mismatch()
    // Either the content is wrong or the file has several blocks. Only its blocks can tell.
    return reader.file(cid).catch((error) => {
      if (error instanceof ContentError) throw error
      throw new Error(`${mismatch().message} as one block, and reading its blocks failed (${messageOf(error)})`, {
        cause: error,
      })
    })
  }
  let target = cid
  for (const name of names) {
    const entry = await reader.entry(target, name)
    if (!entry) throw new ContentError('its directory has no file of that name')
    target = entry
  }
  return reader.file(target)
}

/** The first candidate that is the content of `CID`. One under a path, or in several blocks, cannot be told. */
export function findContent(address: string, candidates: Iterable<Uint8Array>): Uint8Array | undefined {
  try {
    const { cid, names } = parseIpfsPath(address)
    requireSupported(cid)
    if (names.length > 0 || cid.multihash.code === IDENTITY) return undefined
    for (const candidate of candidates) if (isWholeFile(cid, candidate)) return candidate
  } catch (error) {
    if (!(error instanceof ContentError)) throw error
  }
  return undefined
}

function requireSupported({ code, multihash }: CID): void {
  if (code !== DAG_PB && !PLAIN_CODECS.has(code)) {
    throw new ContentError(`its codec 0x${code.toString(16)} is not supported`)
  }
  if (multihash.code !== IDENTITY && !HASHES[multihash.code]) {
    throw new ContentError(`its hash function 0x${multihash.code.toString(16)} is not supported`)
  }
}

function isBlockOf({ multihash }: CID, block: Uint8Array): boolean {
  return createHash(HASHES[multihash.code]!).update(block).digest().equals(multihash.digest)
}

/** A dag-pb CID hashes the node around the bytes, so rebuild the node that an importer makes of a small file. */
function isWholeFile(cid: CID, content: Uint8Array): boolean {
  if (cid.code !== DAG_PB) return isBlockOf(cid, content)
  return (['file', 'raw'] as const).some((type) =>
    isBlockOf(cid, dagPb.encode({ Data: new UnixFS({ type, data: content }).marshal(), Links: [] })),
  )
}

const mismatch = (): Error => new Error('the content does not match its CID')
const tooLarge = (maxBytes: number): Error => new ContentError(`larger than the limit of ${maxBytes} bytes`)

/** Walks the UnixFS blocks of one document, within limits: anyone can publish a tree that unfolds without end. */
class BlockReader {
  readonly #download: Download
  readonly #maxBytes: number
  #blocks = 0
  #bytes = 0

  constructor(download: Download, maxBytes: number) {
    this.#download = download
    this.#maxBytes = maxBytes
  }

  async file(cid: CID): Promise<Uint8Array> {
    if (cid.code !== DAG_PB) return this.#count(await this.#block(cid))
    const { unixfs, links } = await this.#node(cid)
    if (unixfs.type !== 'file' && unixfs.type !== 'raw') throw new ContentError(`a ${unixfs.type}, not a file`)
    if (unixfs.fileSize() > this.#maxBytes) throw tooLarge(this.#maxBytes)
    const parts = [this.#count(unixfs.data ?? new Uint8Array())]
    for (const link of links) parts.push(await this.file(link.cid))
    return Buffer.concat(parts)
  }

  async entry(directory: CID, name: string): Promise<CID | undefined> {
    if (directory.code !== DAG_PB) return undefined
    const { unixfs, links } = await this.#node(directory)
    if (!unixfs.isDirectory()) return undefined
    // A sharded directory prefixes each name with its bucket in hex; a bare prefix leads to a further shard.
    const prefix = unixfs.type === 'directory' ? 0 : ((unixfs.fanout ?? 256n) - 1n).toString(16).length
    const spellings = [name, percentDecoded(name)]
    const found = links.find((link) => spellings.includes(link.name.slice(prefix)))
    if (found || prefix === 0) return found?.cid
    for (const shard of links.filter((link) => link.name.length === prefix)) {
      const entry = await this.entry(shard.cid, name)
      if (entry) return entry
    }
    return undefined
  }

  #count(bytes: Uint8Array): Uint8Array {
    this.#bytes += bytes.length
    if (this.#bytes > this.#maxBytes) throw tooLarge(this.#maxBytes)
    return bytes
  }

  async #block(cid: CID): Promise<Uint8Array> {
    requireSupported(cid)
    if (++this.#blocks > MAX_BLOCKS) throw new ContentError(`spread over more than ${MAX_BLOCKS} blocks`)
    if (cid.multihash.code === IDENTITY) return cid.multihash.digest
    const block = await this.#download(cid.toString(), 'raw')
    if (!isBlockOf(cid, block)) throw mismatch()
    return block
  }

  async #node(cid: CID): Promise<{ unixfs: UnixFS; links: { name: string; cid: CID }[] }> {
    const block = await this.#block(cid)
    try {
      const { Data, Links } = dagPb.decode(block)
      const links = Links.map((link) => ({ name: link.Name ?? '', cid: CID.decode(link.Hash.bytes) }))
      return { unixfs: UnixFS.unmarshal(Data!), links }
    } catch {
      throw new ContentError('not a UnixFS file')
    }
  }
}
