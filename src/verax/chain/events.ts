import { toEventSelector } from 'viem/utils'
import type { Log } from '../../transport/logs/log.js'
import { decodePayload } from '../payloads/payload.js'
import { parseSchema, type Tuple } from '../payloads/schema-string.js'
import { bytesOf } from '../records/records.js'

type Emitter = 'attestations' | 'schemaRegistry' | 'portalRegistry'

/** Event → the registry that emits it, and its parameters. Only a first `bytes32` is ever indexed. */
const DECLARED = {
  AttestationRegistered: ['attestations', 'bytes32'],
  AttestationRevoked: ['attestations', 'bytes32'],
  AttestationReplaced: ['attestations', 'bytes32,bytes32'],
  SchemaCreated: ['schemaRegistry', 'bytes32,string,string,string,string'],
  SchemaContextUpdated: ['schemaRegistry', 'bytes32'],
  PortalRegistered: ['portalRegistry', 'string,string,address'],
  PortalRevoked: ['portalRegistry', 'address'],
} as const satisfies Record<string, [Emitter, string]>

export interface EventKind {
  name: keyof typeof DECLARED
  emitter: Emitter
  /** The layout of a log's data when none of its parameters is indexed, and when the first is. */
  layouts: (Tuple | undefined)[]
}

export const EVENTS: ReadonlyMap<string, EventKind> = new Map(
  Object.entries(DECLARED).map(([name, [emitter, types]]) => {
    const layouts = [types, types.replace(/^\w+,?/, '')].map((rest) => (rest ? parseSchema(rest) : undefined))
    return [toEventSelector(`${name}(${types})`), { name: name as EventKind['name'], emitter, layouts }]
  }),
)

/** A log's parameters in the order of the event's signature, or undefined when it is malformed. */
export function parametersOf({ layouts }: EventKind, { topics, data }: Log): string[] | undefined {
  const indexed = topics.slice(1)
  if (indexed.length > 1) return undefined
  const layout = layouts[indexed.length]
  const rest = layout ? decodePayload(layout, bytesOf(data))?.values : []
  return rest && [...indexed, ...(rest as string[])]
}
