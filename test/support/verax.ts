import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import {
  type Address,
  decodeFunctionResult,
  encodeAbiParameters,
  encodeDeployData,
  encodeFunctionData,
  type Hex,
  keccak256,
  parseAbiParameters,
  toHex,
} from 'viem'
import type { Anvil } from './anvil.js'
import { fundedAccount, transact } from './deploy-v2.js'

const REGISTRIES = ['Attestation', 'Schema', 'Module', 'Portal']
const artifacts = new Map()

function artifact(name: string) {
  const path =
    name === 'ERC1967Proxy'
      ? '@openzeppelin/contracts/build/contracts'
      : '@verax-attestation-registry/verax-contracts/build'
  if (!artifacts.has(name)) {
    const verax = createRequire(import.meta.url).resolve('@verax-attestation-registry/verax-contracts/package.json')
    const { abi, bytecode } = JSON.parse(readFileSync(createRequire(verax).resolve(`${path}/${name}.json`), 'utf8'))
    artifacts.set(name, { abi, bytecode: bytecode.object ?? bytecode })
  }
  return artifacts.get(name)
}

export const veraxAbi = (name: string) => artifact(name).abi

/** `abi.encode(a, b)` for a list of parameters, or `abi.encode(struct)` for one in parentheses. */
export function encode(parameters: string, ...values: unknown[]): Hex {
  return encodeAbiParameters(parseAbiParameters(parameters), parameters.startsWith('(') ? [values] : values)
}

/** The real Verax contracts on a local chain, with one issuer and one portal. */
export class Verax {
  readonly addresses: Record<string, Address> = {}
  readonly #schemas = new Map<Hex, string>()
  portal!: Address

  private constructor(
    readonly anvil: Anvil,
    readonly issuer: Address,
  ) {}

  static async deploy(anvil: Anvil, prefix = 5n): Promise<Verax> {
    const verax = new Verax(anvil, await fundedAccount(anvil, 'issuer'))
    const create = async (name: string, args: unknown[]) =>
      (await transact(anvil, verax.issuer, undefined, encodeDeployData({ ...artifact(name), args }))).contractAddress
    for (const name of ['Router', ...REGISTRIES.map((kind) => `${kind}Registry`)]) {
      const initialise = encodeFunctionData({ abi: veraxAbi(name), functionName: 'initialize' })
      const implementation = await create(name, name === 'PortalRegistry' ? [false] : [])
      verax.addresses[name] = await create('ERC1967Proxy', [implementation, initialise])
    }
    for (const kind of REGISTRIES) {
      await verax.send('Router', `update${kind}Registry`, verax.addresses[`${kind}Registry`])
      await verax.send(`${kind}Registry`, 'updateRouter', verax.addresses.Router)
    }
    await verax.send('AttestationRegistry', 'updateChainPrefix', prefix << 240n)
    await verax.send('PortalRegistry', 'setIssuer', verax.issuer)
    verax.portal = await verax.createPortal('Main portal')
    return verax
  }

  /** The options that sync it from its node. */
  get source() {
    return { protocol: 'verax', rpc: this.anvil.url, contract: this.addresses.AttestationRegistry, ipfs: false }
  }

  iri(kind: string, key: string): string {
    return `urn:stakegraph:31337:${this.addresses.AttestationRegistry}:${kind}:${key}`
  }

  async head(): Promise<number> {
    return Number(await this.anvil.request('eth_blockNumber'))
  }

  async createPortal(name: string): Promise<Address> {
    const { logs } = await this.send('PortalRegistry', 'deployDefaultPortal', [], name, 'For tests', true, 'Issuer')
    return `0x${logs.at(-1)!.data.slice(154, 194)}`
  }

  async createSchema(text: string, context = '', name = 'A schema'): Promise<Hex> {
    await this.send('SchemaRegistry', 'createSchema', name, '', context, text)
    this.#schemas.set(keccak256(toHex(text)), text)
    return keccak256(toHex(text))
  }

  updateContext(schema: Hex, context: string) {
    return this.send('SchemaRegistry', 'updateContext', schema, context)
  }

  /** `data` is the values of the schema's fields, or raw bytes. A subject that is not hex is text. */
  async attest(schema: Hex, subject: string, data: unknown[] | Hex, { expiry = 0n, portal = this.portal } = {}) {
    const { logs } = await this.#call('DefaultPortal', portal, 'attest', [
      this.payload(schema, subject, data, expiry),
      [],
    ])
    return logs[0]!.topics[1]!
  }

  async replace(id: Hex, schema: Hex, subject: string, data: unknown[]): Promise<Hex> {
    const { logs } = await this.#call('DefaultPortal', this.portal, 'replace', [
      id,
      this.payload(schema, subject, data),
      [],
    ])
    return logs[0]!.topics[1]!
  }

  revoke(id: Hex) {
    return this.#call('DefaultPortal', this.portal, 'revoke', [id])
  }

  payload(schemaId: Hex, subject: string, data: unknown[] | Hex, expirationDate = 0n) {
    const attestationData = Array.isArray(data) ? encode(this.#schemas.get(schemaId)!, ...data) : data
    return { schemaId, expirationDate, subject: subject.startsWith('0x') ? subject : toHex(subject), attestationData }
  }

  send(name: string, functionName: string, ...args: unknown[]) {
    return this.#call(name, this.addresses[name]!, functionName, args)
  }

  async read(name: string, functionName: string, args: unknown[], block?: number) {
    const abi = veraxAbi(name)
    const call = { to: this.addresses[name], data: encodeFunctionData({ abi, functionName, args }) }
    const data = await this.anvil.request<Hex>('eth_call', call, block === undefined ? 'latest' : toHex(block))
    return decodeFunctionResult({ abi, functionName, data })
  }

  #call(name: string, to: Address, functionName: string, args: unknown[]) {
    return transact(this.anvil, this.issuer, to, encodeFunctionData({ abi: veraxAbi(name), functionName, args }))
  }
}

export const account = (n: number): Address => `0x${n.toString(16).padStart(2, '0').repeat(20)}`

export const PERSON = 'string givenName, string familyName, string url'
export const RELATIONSHIP = 'bytes32 subject, string predicate, bytes32 object'

/** A bit of everything that can happen in a registry. Each round has schemas and a portal of its own. */
export async function busyRound(verax: Verax, round: number) {
  const person = await verax.createSchema(`${PERSON}, uint8 round${round}`, 'https://schema.org/Person')
  const custom = await verax.createSchema(`(string first_name, uint256[] scores${round})`)
  const context = await verax.createSchema(`string first_name, bool round${round}`, 'https://schema.org/Person')
  const portal = await verax.createPortal(`Portal ${round}`)
  const kept = await verax.attest(person, account(1), [`Ada ${round}`, 'L', 'https://example.org/ada', round])
  const revoked = await verax.attest(person, account(2), [`Bob ${round}`, '', '', round], { expiry: 2n ** 64n - 1n })
  const replaced = await verax.attest(person, account(3), [`Cy ${round}`, '', '', round])
  await verax.attest(custom, 'did:web:example.org', [`Di ${round}`, [1n, 2n ** 255n, 1n]], { portal })
  await verax.attest(custom, account(4), '0x1234')
  const definition = await verax.attest(context, account(5), ['@givenName', true])
  await verax.updateContext(custom, definition)
  await verax.revoke(revoked)
  const replacement = await verax.replace(replaced, person, account(3), [`Cyd ${round}`, '', '', round])
  return { person, custom, portal, kept, revoked, replaced, replacement, definition }
}

/** Who has which `schema:givenName`, as sorted text. */
export async function givenNames(graph, options = {}) {
  const rows = await graph.rows('SELECT ?name { ?person schema:givenName ?name } ORDER BY ?name', options)
  return rows.map(({ name }) => name)
}
