import { isValidIri } from '../rdf/iris.js'
import { isObject, type Json } from '../rdf/jsonld/json.js'
import { iri, type Term, type Triple, text, typed } from '../rdf/terms.js'
import { accountTerm, PREFIXES, schema, sg } from '../rdf/vocabulary.js'
import { toLabel } from './atom-label.js'

export interface AccountAtom {
  kind: 'account' | 'contract' | 'erc20'
  label: string
  statements: Triple[]
}

const ADDRESS = /^0x[0-9a-f]{40}$/i
// Intuition writes `caip10:` before a CAIP-10 id, and a did:pkh is one too.
const CAIP_10 = /^(caip10:|did:pkh:)?([-a-z0-9]{3,8}):([-\w]{1,32}):([-.%\w]{1,128})$/i
const TOKEN_KEYS = ['name', 'symbol', 'decimals']

/** A whole number that fits `xsd:integer`, written as a number, in digits or in hex. */
function count(value: Json | undefined): Term | undefined {
  if (typeof value === 'object' || !/^(\d{1,18}|0x[0-9a-f]{1,15})$/i.test(String(value))) return undefined
  return typed(String(BigInt(String(value))), `${PREFIXES.xsd}integer`)
}

function about(atom: Term, pairs: [Term, Term | undefined][]): Triple[] {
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

/** IIP-1's Ethereum account, smart contract and ERC-20 token: JSON with no context, known by its keys alone. */
export function accountFromJson(atom: Term, json: Json): AccountAtom | undefined {
  if (!isObject(json) || typeof json.address !== 'string' || !ADDRESS.test(json.address)) return undefined
  const keys = Object.keys(json).filter((key) => key !== 'address' && key !== 'chainId')
  const isToken = keys.includes('symbol') || keys.includes('decimals')
  if (isToken ? keys.some((key) => !TOKEN_KEYS.includes(key)) : keys.length > 0) return undefined
  const [name, symbol] = [json.name, json.symbol].map(
    (value) => (typeof value === 'string' && value.trim()) || undefined,
  )
  return {
    kind: isToken ? 'erc20' : 'chainId' in json ? 'contract' : 'account',
    label: toLabel(name ?? '') ?? toLabel(symbol ?? '') ?? json.address,
    statements: about(atom, [
      [sg('identifies'), accountTerm(json.address)],
      [sg('chainId'), count(json.chainId)],
      [sg('decimals'), count(json.decimals)],
      [schema('name'), name && text(name)],
      [schema('tickerSymbol'), symbol && text(symbol)],
    ]),
  }
}
