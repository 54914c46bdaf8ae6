import { isValidIri } from '../../rdf/iris.js'
import { asArray, isObject, type Json } from '../../rdf/jsonld/json.js'
import { iri, isIri, literalParts, type Term, type Triple, text } from '../../rdf/terms.js'
import { normaliseIri, rdf, schema, sg } from '../../rdf/vocabulary.js'
import { type AccountAtom, about, accountFromText, assetFromId } from './accounts.js'

export interface IdentifierAtom {
  kind: AccountAtom['kind'] | 'identifier'
  statements: Triple[]
}

interface Scheme {
  /** The shape of a value. Check digits are not checked. */
  shape?: RegExp
  /** The schema.org class of all that the scheme names, and the property that holds the value. */
  typed?: [type: string, property: string]
  /** The registry's page, from the match of `shape`. */
  page?: (match: string[]) => string
}

const INTUITION_ID = /^int:([a-z0-9-]{1,32}):([\x21-\x7e]{1,220})$/

/** The registry of schemes in Intuition's specification. It is closed: an id of another scheme is not valid. */
const SCHEMES = new Map<string, Scheme>(
  Object.entries({
    isbn: { shape: /^\d{13}$/, typed: ['Book', 'isbn'] },
    isrc: { shape: /^[A-Z0-9]{12}$/, typed: ['MusicRecording', 'isrcCode'] },
    iswc: { shape: /^T[-.\d]+$/, typed: ['MusicComposition', 'iswcCode'] },
    lei: { shape: /^[A-Z0-9]{20}$/, typed: ['Organization', 'leiCode'] },
    gtin: { shape: /^\d{8,14}$/, typed: ['Product', 'gtin'] },
    wd: { shape: /^(?:[a-z-]+:)?(Q[1-9]\d*)$/, page: ([, item]) => `https://www.wikidata.org/wiki/${item}` },
    doi: {
      shape: /^10\.[\d.]+\/.+$/,
      page: ([doi]) => `https://doi.org/${doi!.replace(/[%#?"<>\\^`{|}[\]]/g, encodeURIComponent)}`,
    },
    url: { shape: /^https?:\/\/[^/?#].*$/, page: ([url]) => url! },
    caip10: { shape: /^(?:eip155:\d+:0x[0-9a-fA-F]{40}|(?!eip155:)[-a-z0-9]{3,8}:[-\w]{1,32}:.+)$/ },
    caip19: { shape: /^[-a-z0-9]{3,8}:[-\w]{1,32}\/[-a-z0-9]{3,8}:.+$/ },
    ...Object.fromEntries(
      [
        ...['acct', 'appid', 'apple-podcasts', 'eidr', 'gen1', 'geo', 'hash', 'imdb', 'isni', 'letterboxd', 'mbid'],
        ...['olid', 'orcid', 'podcast-index', 'podcastguid', 'purl', 'rssitem', 'termset', 'tmdb'],
      ].map((name) => [name, {}]),
    ),
  } satisfies Record<string, Scheme>),
)

const IDENTIFIER = schema('identifier')
const TYPE = rdf('type')
const CHAIN_ID = sg('chainId')
const ON_CHAIN = [sg('identifies'), sg('tokenContract')]

/** An Intuition ID (`int:scheme:value`), or a `caip22:` id of an NFT. */
export function identifierFromText(atom: Term, id: string): IdentifierAtom | undefined {
  if (id.startsWith('caip22:')) {
    const asset = assetFromId(atom, id.slice('caip22:'.length))
    return asset?.kind === 'nft' ? asset : undefined
  }
  const [, name = '', value = ''] = INTUITION_ID.exec(id) ?? []
  const scheme = SCHEMES.get(name)
  const match = scheme && (scheme.shape?.exec(value) ?? (scheme.shape ? undefined : [value]))
  if (!match) return undefined
  const onChain =
    name === 'caip10'
      ? accountFromText(atom, `caip10:${value}`)
      : name === 'caip19'
        ? assetFromId(atom, value)
        : undefined
  const page = scheme.page?.(match)
  const statements = about(atom, [
    [IDENTIFIER, text(id)],
    [schema('sameAs'), page && isValidIri(page) ? iri(normaliseIri(page)) : undefined],
  ])
  if (scheme.typed) statements.push([atom, TYPE, schema(scheme.typed[0])], [atom, schema(scheme.typed[1]), text(value)])
  return { kind: onChain?.kind ?? 'identifier', statements: [...statements, ...(onChain?.statements ?? [])] }
}

/**
 * A document's statements, with those of the ids in its `identifier`. The document keeps its own type, and only the
 * first account or token that it names counts, so that an atom has one `sg:chainId`.
 */
export function withIdentifiers(atom: Term, json: Json, statements: Triple[]): Triple[] {
  const ids = [
    ...(isObject(json) ? asArray(json.identifier) : []),
    ...statements
      .filter(([s, p, o]) => p === IDENTIFIER && s === atom && !isIri(o))
      .map(([, , o]) => literalParts(o).value),
  ]
  const found = ids.flatMap((id) => (typeof id === 'string' && identifierFromText(atom, id)) || [])
  if (found.length === 0) return statements
  const onChain = (triples: Triple[]): Term | undefined => triples.find(([, p]) => ON_CHAIN.includes(p))?.[2]
  const all = [...statements]
  let [named, hasChain] = [onChain(all), all.some(([, p]) => p === CHAIN_ID)]
  for (const { statements: own } of found) {
    const account = onChain(own)
    const counts = !account || !named || (account === named && !hasChain)
    all.push(...own.filter(([, p]) => (counts ? p !== TYPE : p === IDENTIFIER)))
    if (account && counts) [named, hasChain] = [account, own.some(([, p]) => p === CHAIN_ID)]
  }
  return distinct(all)
}

export function distinct(statements: readonly Triple[]): Triple[] {
  return [...new Map(statements.map((triple) => [triple.join(' '), triple])).values()]
}

export function namesAccount(statements: readonly Triple[]): boolean {
  return statements.some(([, p]) => ON_CHAIN.includes(p))
}
