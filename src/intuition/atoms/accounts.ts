import { isValidIri } from '../../rdf/iris.js'
import { asArray, isObject, type Json, type JsonObject } from '../../rdf/jsonld/json.js'
import { iri, type Term, type Triple, text, typed } from '../../rdf/terms.js'
import { accountTerm, PREFIXES, schema, sg } from '../../rdf/vocabulary.js'
import { toLabel } from './label.js'

export interface AccountAtom {
  kind: 'account' | 'contract' | 'erc20' | 'nft'
  label: string
  statements: Triple[]
}

const ADDRESS = /^0x[0-9a-f]{40}$/i
// Intuition writes `caip10:` before a CAIP-10 id, and a did:pkh is one too.
const CAIP_10 = /^(caip10:|did:pkh:)?([-a-z0-9]{3,8}):([-\w]{1,32}):([-.%\w]{1,128})$/i
const CAIP_19 = /^eip155:(\d{1,18})\/(erc20|erc721|erc1155):(0x[0-9a-f]{40})(?:\/(\d{1,78}))?$/i
const TOKEN_KEYS = ['name', 'symbol', 'decimals']

// Intuition's packages have written both.
const ETHEREUM_CONTEXT = /^https?:\/\/schemas?\.intuition\.systems\/v1(?:\/|\/ethereum\.jsonld)?$/
const ETHEREUM_TYPES = new Map<Json, AccountAtom['kind']>([
  ['EthereumAccount', 'account'],
  ['EthereumSmartContract', 'contract'],
  ['EthereumERC20', 'erc20'],
])

/** A whole number that fits `xsd:integer`, written as a number, in digits or in hex. */
function count(value: Json | undefined): Term | undefined {
  if (typeof value === 'object' || !/^(\d{1,18}|0x[0-9a-f]{1,15})$/i.test(String(value))) return undefined
  return typed(String(BigInt(String(value))), `${PREFIXES.xsd}integer`)
}

export function about(atom: Term, pairs: [Term, Term | undefined][]): Triple[] {
  return pairs.flatMap(([predicate, object]) => (object ? [[atom, predicate, object] as const] : []))
}

/** An atom whose text is an address, a CAIP-10 id or a `did:pkh`. */
export function accountFromText(atom: Term, value: string): AccountAtom | undefined {
  const found = (account: Term, chainId?: Term): AccountAtom => ({
    kind: 'account',
    label: value,
    statements: about(atom, [
      [sg('identifies'), account],
      [sg('chainId'), chainId],
    ]),
  })
  if (ADDRESS.test(value)) return found(accountTerm(value))
  const [, prefix, namespace = '', chain = '', account = ''] = CAIP_10.exec(value) ?? []
  if (namespace.toLowerCase() === 'eip155') {
    return ADDRESS.test(account) ? found(accountTerm(account), count(chain)) : undefined
  }
  // Without a prefix, any three words joined by colons would pass for an account on some other chain.
  const did = `did:pkh:${namespace.toLowerCase()}:${chain}:${account}`
  return prefix && isValidIri(did) ? found(iri(did)) : undefined
}

/** An atom about an EVM asset, given as a CAIP-19 id: a token contract, or one token of it. */
export function assetFromId(atom: Term, id: string): Omit<AccountAtom, 'label'> | undefined {
  const [, chain, written = '', contract, token] = CAIP_19.exec(id) ?? []
  const standard = written.toLowerCase()
  if (!chain || !contract || (token && standard === 'erc20')) return undefined
  if (!token) {
    const statements = about(atom, [
      [sg('identifies'), accountTerm(contract)],
      [sg('chainId'), count(chain)],
    ])
    return { kind: standard === 'erc20' ? 'erc20' : 'contract', statements }
  }
  // A token is not its contract: with `sg:identifies`, all the agents of one registry would be the same thing.
  const statements = about(atom, [
    [sg('tokenContract'), accountTerm(contract)],
    [sg('tokenId'), text(String(BigInt(token)))],
    [sg('chainId'), count(chain)],
    [schema('sameAs'), iri(`eip155:${BigInt(chain)}/${standard}:${contract.toLowerCase()}/${BigInt(token)}`)],
  ])
  return { kind: 'nft', statements }
}

function fromFields(atom: Term, kind: AccountAtom['kind'], json: JsonObject, fallback: string): AccountAtom {
  const [name, symbol, written] = [json.name, json.symbol, json.address].map(
    (value) => (typeof value === 'string' && value.trim()) || undefined,
  )
  const address = written && ADDRESS.test(written) ? written : undefined
  return {
    kind,
    label: toLabel(name ?? '') ?? toLabel(symbol ?? '') ?? address ?? fallback,
    statements: about(atom, [
      [sg('identifies'), address && accountTerm(address)],
      [sg('chainId'), address && count(json.chainId)],
      [sg('decimals'), count(json.decimals)],
      [schema('name'), name && text(name)],
      [schema('tickerSymbol'), symbol && text(symbol)],
    ]),
  }
}

/** IIP-1's Ethereum account, smart contract and ERC-20 token: JSON with no context, known by its keys alone. */
export function accountFromJson(atom: Term, json: Json): AccountAtom | undefined {
  if (!isObject(json) || typeof json.address !== 'string' || !ADDRESS.test(json.address)) return undefined
  const keys = Object.keys(json).filter((key) => key !== 'address' && key !== 'chainId')
  const isToken = keys.includes('symbol') || keys.includes('decimals')
  if (isToken ? keys.some((key) => !TOKEN_KEYS.includes(key)) : keys.length > 0) return undefined
  return fromFields(atom, isToken ? 'erc20' : 'chainId' in json ? 'contract' : 'account', json, json.address)
}

/**
 * The same three under Intuition's Ethereum context, known by their type. `rest` is a schema.org document of the other
 * keys. The address may be missing, as an `identifier` can stand for it.
 */
export function accountFromContext(
  atom: Term,
  json: Json,
  fallback: string,
): (AccountAtom & { rest: JsonObject }) | undefined {
  if (!isObject(json)) return undefined
  const isEthereum = (context: Json): boolean => typeof context === 'string' && ETHEREUM_CONTEXT.test(context)
  const [contexts, types] = [asArray(json['@context']), asArray(json['@type'])]
  const kind = contexts.some(isEthereum) && types.map((type) => ETHEREUM_TYPES.get(type)).find(Boolean)
  if (!kind) return undefined
  const { '@type': _, address, chainId, decimals, symbol, name, ...rest } = json
  const others = contexts.filter((context) => !isEthereum(context))
  rest['@context'] = others.length > 0 ? ['https://schema.org', ...others] : 'https://schema.org'
  if (types.length > 1) rest['@type'] = types.filter((type) => !ETHEREUM_TYPES.has(type))
  if (name !== undefined && typeof name !== 'string') rest.name = name
  return { ...fromFields(atom, kind, json, fallback), rest }
}
