export type Json = string | number | boolean | null | Json[] | JsonObject
export interface JsonObject {
  [key: string]: Json
}

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function asArray(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : value === undefined ? [] : [value]
}

/** Whether parsed JSON asks to be read as JSON-LD: it, or one of its items, has a context. */
export function isJsonLd(json: Json): boolean {
  return asArray(json).some((item) => isObject(item) && '@context' in item)
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g

/** `JSON.parse`, except that an integer which a JavaScript number would round becomes a string of its digits. */
export function parseJson(text: string): Json {
  const json: Json = JSON.parse(text)
  if (!/[:,[]\s*-?\d{16}/.test(text)) return json
  const isRounded = (token: string): boolean => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isRounded(token) ? `"${token}"` : token)))
}

/** JSON with sorted keys and no white space (RFC 8785), the lexical form of an `rdf:JSON` literal. */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`
  if (!isObject(value)) return JSON.stringify(value)
  const members = Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key]!)}`)
  return `{${members.join(',')}}`
}
