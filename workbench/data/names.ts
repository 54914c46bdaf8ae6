import { NAME_GRAPHS } from '../../src/rdf/vocabulary.js'
import { select } from './endpoint.js'

let batch: { addresses: Set<string>; names: Promise<Map<string, string>> } | undefined

/** The indexer's name for a lower-case address. All that are asked for while a view is drawn share one query. */
export async function nameOf(address: string): Promise<string | undefined> {
  if (!batch) {
    const addresses = new Set<string>()
    const names = new Promise((resolve) => setTimeout(resolve)).then(() => {
      batch = undefined
      return lookUp([...addresses])
    })
    batch = { addresses, names }
  }
  batch.addresses.add(address)
  return (await batch.names).get(`ethereum:${address}`)
}

async function lookUp(addresses: readonly string[]): Promise<Map<string, string>> {
  // An address is still worth showing without its name.
  const rows = await select(`SELECT * {
    VALUES ?account { ${addresses.map((address) => `<ethereum:${address}>`).join(' ')} }
    GRAPH ?graph { ?account sg:accountName ?name }
  } ORDER BY DESC(?graph)`).catch(() => [])
  const named = rows.filter(({ graph }) => graph!.value.startsWith(NAME_GRAPHS))
  return new Map(named.map(({ account, name }) => [account!.value, name!.value]))
}
