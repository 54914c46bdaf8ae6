import { messageOf } from '../../errors.js'
import { type Diagnostic, quoted } from '../../rdf/jsonld/diagnostics.js'
import { type DocumentStatements, describeDocument } from '../../rdf/jsonld/document.js'
import { isJsonLd, type Json, parseJson } from '../../rdf/jsonld/json.js'
import { referenceTerm } from '../../rdf/jsonld/values.js'
import { PROPERTIES, schemaName } from '../../rdf/schemaorg/terms.js'
import { type Term, type Triple, text } from '../../rdf/terms.js'
import { schema } from '../../rdf/vocabulary.js'
import { accountFromContext, accountFromJson, accountFromText } from './accounts.js'
import { distinct, identifierFromText, namesAccount, withIdentifiers } from './identifiers.js'
import { bytesLabel, jsonLabel, statementsLabel, termLabel, toLabel } from './label.js'
import { atomText, cidOfUri, isGuessedText } from './text.js'

/** The values of `sg:kind`. */
export const ATOM_KINDS = [
  'jsonld',
  'json',
  'account',
  'contract',
  'erc20',
  'nft',
  'identifier',
  'url',
  'text',
  'binary',
  'ipfs',
] as const
export type AtomKind = (typeof ATOM_KINDS)[number]

export interface AtomDescription {
  kind: AtomKind
  label: string
  /** About the atom and nodes under its IRI, without duplicates. The store adds the label, kind, data and class. */
  statements: Triple[]
  diagnostics: Diagnostic[]
}

type Described = AtomDescription | Promise<AtomDescription>

const MAX_DOCUMENT_BYTES = 2 * 1024 * 1024
const URL_SHAPED = /^[a-z][a-z0-9+.-]*:\/\/\S+$/i

function bare(kind: AtomKind, label: string, ...diagnostics: Diagnostic[]): AtomDescription {
  return { kind, label, statements: [], diagnostics }
}

function describeJson(atom: Term, json: Json, fallback: string): Described {
  if (!isJsonLd(json)) {
    const account = accountFromJson(atom, json)
    if (account) return { ...account, diagnostics: [] }
    return { ...bare('json', jsonLabel(json) ?? fallback), statements: withIdentifiers(atom, json, []) }
  }
  const typed = accountFromContext(atom, json, fallback)
  const finish = ({ statements, diagnostics }: DocumentStatements): AtomDescription => {
    const label = statementsLabel(atom, statements) ?? jsonLabel(json) ?? fallback
    if (!typed) {
      const kind = statements.length === 0 && diagnostics.length > 0 ? 'json' : 'jsonld'
      const refused = diagnostics.some(({ code }) => code === 'too-large' || code === 'invalid-jsonld')
      return { kind, label, statements: refused ? statements : withIdentifiers(atom, json, statements), diagnostics }
    }
    const all = withIdentifiers(atom, null, distinct([...typed.statements, ...statements]))
    if (namesAccount(all))
      return { kind: typed.kind, label: typed.label === fallback ? label : typed.label, statements: all, diagnostics }
    const message = 'The document has an Ethereum type but no valid address, so it states nothing.'
    return bare('json', jsonLabel(json) ?? fallback, ...diagnostics, { code: 'invalid-address', message })
  }
  const described = describeDocument(atom, typed?.rest ?? json)
  return described instanceof Promise ? described.then(finish) : finish(described)
}

function describeText(atom: Term, value: string, label: string, isPinned: boolean): Described {
  const diagnostics: Diagnostic[] = []
  // Pinning services that are handed JSON text encode it a second time, as a string.
  if (/^(?:[{[]|"\{)/.test(value)) {
    try {
      const json = parseJson(value)
      return describeJson(atom, typeof json === 'string' ? parseJson(json) : json, label)
    } catch (error) {
      const message = `The data starts like JSON but is not, so it was read as text: ${quoted(messageOf(error))}`
      if (/^\[?\s*\{\s*["']/.test(value)) diagnostics.push({ code: 'invalid-json', message })
    }
  }
  if (diagnostics.length === 0 && value.includes('"@context"')) {
    diagnostics.push({ code: 'invalid-json', message: 'The data has text around its JSON-LD, so it was read as text.' })
  }
  const account = accountFromText(atom, value)
  if (account) return { ...account, diagnostics }
  const identifier = identifierFromText(atom, value)
  if (identifier) return { ...identifier, label, diagnostics }
  if (URL_SHAPED.test(value)) {
    const name = schemaName(value)
    const statements: Triple[] = [[atom, schema('url'), referenceTerm(value, diagnostics)!]]
    return { kind: 'url', label: (name && termLabel(name)) || label, statements, diagnostics }
  }
  // Inline text is already in the graph, as `sg:data`.
  const statements: Triple[] = isPinned && value ? [[atom, schema('text'), text(value)]] : []
  return { kind: 'text', label, statements, diagnostics }
}

function describeContent(atom: Term, bytes: Uint8Array, value: string | undefined, uri?: string): Described {
  if (value === undefined) return bare('binary', uri ?? bytesLabel(bytes))
  const label = toLabel(value) ?? uri ?? bytesLabel(bytes)
  if (bytes.length > MAX_DOCUMENT_BYTES) {
    const message = `The document has more than ${MAX_DOCUMENT_BYTES / 2 ** 20} MiB, so it states nothing.`
    return bare('text', label, { code: 'too-large', message })
  }
  const described = describeText(atom, value, label, uri !== undefined)
  if (!isGuessedText(bytes)) return described
  const message = 'The JSON is not UTF-8, so it was read as Windows-1252. Letters outside ASCII may be wrong.'
  return Promise.resolve(described).then((description) => ({
    ...description,
    diagnostics: [...description.diagnostics, { code: 'guessed-encoding', message }],
  }))
}

/**
 * An atom's kind, label and statements. `document` is the content of an `ipfs://` atom, once it has been fetched.
 * Synchronous for all but unusual JSON-LD and legacy encodings. Never throws or rejects.
 */
export function describeAtom(atom: Term, data: Uint8Array, document?: Uint8Array): Described {
  const value = atomText(data)
  if (value === undefined || !/^ipfs:\/\//i.test(value)) return describeContent(atom, data, value)
  const uri = toLabel(value)!
  if (cidOfUri(value) === undefined) {
    const message = `${quoted(value)} has no valid CID and path, so it cannot be fetched.`
    return bare('text', uri, { code: 'invalid-cid', message })
  }
  return document ? describeContent(atom, document, atomText(document), uri) : bare('ipfs', uri)
}

/** `CID` or `CID/path`, for a well-formed `ipfs://` atom. */
export function atomCid(data: Uint8Array): string | undefined {
  return cidOfUri(atomText(data) ?? '')
}

/** The schema.org property that a predicate atom stands for, when its data is that property's URL. */
export function edgeProperty(data: Uint8Array): Term | undefined {
  // Intuition's indexer takes both spellings for "has tag".
  const name = schemaName(atomText(data) ?? '')?.replace(/^Keywords$/, 'keywords')
  return name !== undefined && PROPERTIES.has(name) ? schema(name) : undefined
}
