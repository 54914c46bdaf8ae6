import { toFunctionSelector } from 'viem/utils'
import { chunked } from '../../chunked.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { type AbiValue, decodePayload } from '../payloads/payload.js'
import { parseSchema } from '../payloads/schema-string.js'
import { type Attestation, bytesOf, NO_ID, type PortalRecord, type SchemaRecord } from '../records/records.js'

/** A view function with no argument or one word, and how its answer reads. */
export interface View<Result> {
  data(argument?: string): string
  /** Undefined for a call that reverted, and for an answer of another shape. */
  read(answer: string | undefined, argument?: string): Result | undefined
}

function view<Values extends AbiValue[], Result>(
  signature: string,
  returns: string,
  build: (values: Values, argument: string) => Result,
): View<Result> {
  const [selector, layout] = [toFunctionSelector(signature), parseSchema(returns)]
  return {
    data: (argument) => selector + (argument?.slice(2).padStart(64, '0') ?? ''),
    read(answer, argument = '') {
      const values = answer === undefined ? undefined : decodePayload(layout, bytesOf(answer))?.values
      return values && build(values as Values, argument)
    },
  }
}

const addressView = (signature: string): View<string> => view(signature, 'address', ([address]: [string]) => address)
const numberView = (signature: string): View<bigint> => view(signature, 'uint256', ([number]: [bigint]) => number)

type AttestationValues = [
  string,
  string,
  string,
  string,
  string,
  bigint,
  bigint,
  bigint,
  bigint,
  boolean,
  string,
  string,
]

export const VIEWS = {
  attestation: view(
    'getAttestation(bytes32)',
    'bytes32, bytes32, bytes32, address, address, uint64, uint64, uint64, uint16, bool, bytes, bytes',
    (values: AttestationValues): Attestation => {
      const [key, schema, replacedBy, attester, portal, time, expiry, revokedTime, version, revoked, subject, data] =
        values
      return {
        key,
        schema,
        portal,
        attester,
        subject,
        data,
        time: Number(time),
        expiry: String(expiry),
        version: Number(version),
        revokedTime: revoked ? Number(revokedTime) : null,
        replacedBy: replacedBy === NO_ID ? null : replacedBy,
      }
    },
  ),
  schema: view(
    'getSchema(bytes32)',
    'string, string, string, string',
    ([name, description, context, text]: [string, string, string, string], key): SchemaRecord => ({
      key,
      name,
      description,
      context,
      text,
    }),
  ),
  portal: view(
    'getPortalByAddress(address)',
    'address, address, address[], bool, string, string, string',
    (values: [string, string, string[], boolean, string, string, string]): PortalRecord => {
      const [key, owner, , revocable, name, description, ownerName] = values
      return { key, name, description, owner, ownerName, revocable: Number(revocable), revoked: 0 }
    },
  ),
  counter: numberView('getAttestationIdCounter()'),
  chainPrefix: numberView('getChainPrefix()'),
  router: addressView('router()'),
  schemaRegistry: addressView('getSchemaRegistry()'),
  portalRegistry: addressView('getPortalRegistry()'),
}

export async function ask<Result>(
  rpc: RpcClient,
  to: string,
  { data, read }: View<Result>,
  argument?: string,
  block?: number,
): Promise<Result | undefined> {
  return read((await rpc.calls([{ to, data: data(argument) }], block))[0], argument)
}

const PAGE_CALLS = 200
/** A caller that asks for this many at a time keeps four pages in flight. */
export const CALLS_AT_ONCE = 4 * PAGE_CALLS

export async function askEach<Result>(
  rpc: RpcClient,
  to: string,
  { data, read }: View<Result>,
  keys: readonly string[],
  block?: number,
): Promise<(Result | undefined)[]> {
  const calls = keys.map((key) => ({ to, data: data(key) }))
  const pages = Array.from(chunked(calls, PAGE_CALLS), (page) => rpc.calls(page, block))
  return (await Promise.all(pages)).flat().map((answer, i) => read(answer, keys[i]))
}
