import { quoted } from '../rdf/jsonld/diagnostics.js'

/** What the Data Populator would object to in a CAIP-10 id, in words that read on from "row 12". */
export async function proofreadAccount(id: string): Promise<string | undefined> {
  const [namespace = '', chain = '', address = '', ...more] = id.split(':')
  if (!address || more.length > 0) return `is not a CAIP-10 id such as eip155:1:0x…: ${quoted(id)}`
  if (namespace !== 'eip155') return `has the namespace ${quoted(namespace)}, and the Populator takes only eip155`
  if (!/^\d+$/.test(chain)) return `has a chain id that is not a number: ${quoted(chain)}`
  if (!/^0x[0-9a-fA-F]{40}$/.test(address)) return `has an address that is not 0x and 40 hex digits: ${quoted(address)}`
  const checksummed = (await import('viem/utils')).getAddress(address.toLowerCase())
  if (address === checksummed) return undefined
  // Mixed case is a checksum, so one that fails points to a mistyped digit. Correcting its case would hide that.
  return /[a-f]/.test(address) && /[A-F]/.test(address)
    ? `has an address with a bad checksum, so it may be mistyped: ${address}`
    : `has an address with no checksum. The Populator would write ${checksummed}`
}
