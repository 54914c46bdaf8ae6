import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { GraphqlError } from '../../transport/graphql/failure.js'
import type { Generation } from '../chain/state.js'
import { DIALECTS, type Dialect, tableOf } from './dialects.js'

/**
 * Which version the API is. Introspection may be off, so each is asked for an atom by the name and type of its id.
 * `generation` is that of the records which the store already has.
 */
export async function detectDialect(client: GraphqlClient, generation: Generation | undefined): Promise<Dialect> {
  const refusals: string[] = []
  for (const dialect of DIALECTS) {
    const id = tableOf(dialect, 'atoms').columns.term
    try {
      const probe = `query ($id: ${dialect.idType}!) { atoms(where: { ${id}: { _eq: $id } }) { ${id} } }`
      await client.request(probe, { id: '0' })
    } catch (error) {
      if (!(error instanceof GraphqlError && error.kind === 'query')) throw error
      refusals.push(error.reason)
      continue
    }
    if (generation === undefined || (generation === 'v2') === (dialect.generation === 'v2')) return dialect
    refuse(
      `${client.name} is a ${dialect.name} API, but this source is a ${generation} contract. Give that contract's API.`,
    )
  }
  refuse(
    `${client.name} is not an Intuition API of version 1.0, 1.5 or 2.x (${refusals[0]}). ` +
      `Check the URL, which usually ends in /v1/graphql, or sync from a node with ${option('rpc')}.`,
  )
}
