import { refuse, StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import type { Connection } from '../store/connection.js'
import { readDocumentSetting } from '../store/documents.js'
import { ContentError, parseIpfsPath } from '../transport/ipfs/content.js'
import { DEFAULT_GATEWAYS, fetchDocuments } from '../transport/ipfs/fetch.js'

const MAX_BYTES = 64 << 20
const TIMEOUT_MS = 60_000

/** The content of an `ipfs://` address, checked against its CID. */
export async function* ipfsBytes(
  connection: Connection,
  address: string,
  { ipfsGateway, signal }: LongCall & { ipfsGateway?: string | readonly string[] | undefined },
): AsyncGenerator<Buffer> {
  const path = address.replace(/^ipfs:\/\/(ipfs\/)?/i, '')
  try {
    parseIpfsPath(path)
  } catch (error) {
    throw error instanceof ContentError ? new StakegraphError('input', `${address}: ${error.message}.`) : error
  }
  const given = [ipfsGateway ?? []].flat()
  const gateways = given.length > 0 ? given : (readDocumentSetting(connection, 'ownGateways') ?? DEFAULT_GATEWAYS)
  if (gateways.length === 0) {
    refuse(`The URL of this store's gateway may hold a key, so it was not saved. Give ${option('ipfsGateway')}.`)
  }
  for await (const fetched of fetchDocuments([path], {
    gateways,
    signal,
    maxBytes: MAX_BYTES,
    timeoutMs: TIMEOUT_MS,
  })) {
    if ('error' in fetched) {
      const message = `${address} could not be fetched (${fetched.error}). Try again, or name another ${option('ipfsGateway')}.`
      throw new StakegraphError('network', message)
    }
    yield Buffer.from(fetched.content)
  }
}
