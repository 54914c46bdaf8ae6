import { refuse } from '../errors.js'
import { JsonRecords } from '../files/json-records.js'
import { streamText, type TextOptions } from '../files/text.js'
import { asArray, isObject, type Json, type JsonObject, parseJson } from '../rdf/jsonld/json.js'

/** An envelope as the file has it. */
export interface FoundEnvelope {
  envelope: JsonObject
  /** For messages: the file, the line and, in a list, which artifact. */
  place: string
  /** The atom that the file names for it. */
  atom: string | undefined
  /** Failing that, the names and addresses that its run classified, best first. */
  hints: string[]
}

const ATOM_KEYS = ['termId', 'atomId', 'atom']

/** The value under a key, however its case and word breaks are written. Null and empty text count as absent. */
export function member(json: Json | undefined, ...path: string[]): Json | undefined {
  const plain = (key: string): string => key.replace(/[\s_-]/g, '').toLowerCase()
  const found = path.reduce<Json | undefined>(
    (at, name) => (isObject(at) ? Object.entries(at).find(([key]) => plain(key) === plain(name))?.[1] : undefined),
    json,
  )
  return typeof found === 'string' ? found.trim() || undefined : (found ?? undefined)
}

export function textAt(json: Json | undefined, ...path: string[]): string | undefined {
  const value = member(json, ...path)
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined
}

function namedAtom(...holders: (Json | undefined)[]): string | undefined {
  return holders.flatMap((holder) => ATOM_KEYS.map((key) => textAt(holder, key))).find(Boolean)
}

/** A run that resolved several atoms does not say which of them was enriched. */
function runHints(run: JsonObject): string[] {
  const classification = member(run, 'classification')
  const [atom, ...others] = asArray(member(classification, 'resolved', 'atoms'))
  const hints = [
    others.length === 0 ? (textAt(atom, 'data', 'name') ?? textAt(atom, 'title')) : undefined,
    textAt(classification, 'classification', 'meta', 'canonicalUrl'),
  ]
  return hints.filter((hint) => hint !== undefined)
}

function envelopesIn(record: JsonObject, place: string): FoundEnvelope[] {
  const found = (envelope: Json, at: string, hints: string[]): FoundEnvelope => {
    if (isObject(envelope) && textAt(envelope, 'artifact_type'))
      return { envelope, place: at, atom: namedAtom(envelope, member(envelope, 'meta'), record), hints }
    refuse(`${at} is not an enrichment envelope: "artifact_type" is missing. Fix or remove it.`)
  }
  const list = member(record, 'artifacts') ?? member(record, 'enrichment', 'artifacts')
  if (!Array.isArray(list)) return [found(record, place, [])]
  const hints = runHints(record)
  return list.map((envelope, i) => found(envelope, `${place.replace(/,$/, '')}, artifact ${i + 1},`, hints))
}

/** The envelopes of a file: alone, in arrays, one a line, or in the runs that produced them. */
export async function* readEnvelopes(path: string, options: TextOptions): AsyncGenerator<FoundEnvelope> {
  const ready: FoundEnvelope[][] = []
  const records: JsonRecords = new JsonRecords(path, undefined, {
    parse: parseJson,
    onRecord: (record) => void ready.push(envelopesIn(record as JsonObject, records.place)),
  })
  for await (const chunk of streamText(path, options)) {
    records.write(chunk)
    yield* ready.splice(0).flat()
  }
  records.end()
}
