import type { Protocol } from '../protocol.js'
import { NETWORKS } from './networks.js'
import { OPTIONS } from './options.js'
import { tables } from './rdf/tables.js'
import { SCHEMA } from './records/schema.js'
import { blockAt, caveats, summarise } from './records/summary.js'

export const verax: Protocol = {
  name: 'verax',
  networks: NETWORKS,
  options: OPTIONS,
  whyNoLogFiles: "Verax's logs hold only the ids of attestations, not what they say",
  schema: SCHEMA,
  prepare() {},
  tables,
  blockAt,
  caveats,
  summarise,
  writing: async () => (await import('./chain/writing.js')).writing,
  api: async () => (await import('./api/reader.js')).api,
  verifier: async () => (await import('./verify/verify.js')).verify,
}
