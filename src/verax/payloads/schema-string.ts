import { StakegraphError } from '../../errors.js'
import { quoted } from '../../rdf/jsonld/diagnostics.js'

export type AbiType =
  | { kind: 'bool' | 'address' | 'string' | 'bytes' }
  | { kind: 'uint' | 'int'; bits: number }
  | { kind: 'fixed bytes'; size: number }
  | { kind: 'array'; item: AbiType; length: number | undefined }
  | Tuple

export interface Tuple {
  kind: 'tuple'
  fields: readonly { name: string; type: AbiType }[]
}

const MAX_CHARACTERS = 32_768
const MAX_DEPTH = 32
const TOKEN = /\[\s*\d*\s*\]|[^\s(),;[\]{}]+|\S/g
const WORD = /^[^(),;[\]{}]+$/
const MODIFIERS = new Set(['memory', 'calldata', 'payable', 'indexed'])

/**
 * Reads a schema string: Solidity parameters, with or without outer parentheses. The registry stores it unchecked, so
 * any word is a name. An unnamed field is named by its position, and a repeated name gets `_2`, `_3` and so on.
 */
export function parseSchema(text: string): Tuple {
  if (text.length > MAX_CHARACTERS) fail(`it has more than ${MAX_CHARACTERS} characters`)
  // Reversed, so that the next token is the last.
  const tokens = [...(text.match(TOKEN) ?? [])].reverse()
  const fields = readFields(tokens, 0)
  if (tokens.length > 0) unexpected(tokens.pop())
  const [first] = fields
  return fields.length === 1 && first!.name === undefined && first!.type.kind === 'tuple' ? first!.type : named(fields)
}

interface Parameter {
  name: string | undefined
  type: AbiType
}

function readFields(tokens: string[], depth: number): Parameter[] {
  const fields = [readField(tokens, depth)]
  while (tokens.at(-1) === ',' || tokens.at(-1) === ';') {
    tokens.pop()
    if (tokens.length > 0 && tokens.at(-1) !== ')') fields.push(readField(tokens, depth))
  }
  return fields
}

function readField(tokens: string[], depth: number): Parameter {
  const isWord = (back: number): boolean => WORD.test(tokens.at(-back) ?? '')
  if (tokens.at(-1) === 'tuple' && tokens.at(-2) === '(') tokens.pop()
  // Some issuers write `name type`.
  const swapped = isWord(1) && !elementary(tokens.at(-1)!) && isWord(2) && elementary(tokens.at(-2)!)
  const before = swapped ? tokens.pop()!.replace(/:$/, '') : undefined
  const type = readType(tokens, depth)
  if (MODIFIERS.has(tokens.at(-1)!) && isWord(2)) tokens.pop()
  return { name: before ?? (isWord(1) ? tokens.pop() : undefined), type }
}

function readType(tokens: string[], depth: number): AbiType {
  if (depth > MAX_DEPTH) fail(`it is nested more than ${MAX_DEPTH} deep`)
  const token = tokens.pop()
  let type = token === '(' ? named(readFields(tokens, depth + 1)) : (elementary(token ?? '') ?? unexpected(token))
  if (token === '(' && tokens.at(-1) !== ')') unexpected(tokens.pop())
  if (token === '(') tokens.pop()
  while (/^\[.*\]$/s.test(tokens.at(-1) ?? '')) {
    const length = tokens.pop()!.slice(1, -1).trim()
    if (length !== '' && Number(length) === 0) fail('it has an array of no items')
    type = { kind: 'array', item: type, length: length === '' ? undefined : Number(length) }
    if (depth + heightOf(type) > MAX_DEPTH) fail(`it is nested more than ${MAX_DEPTH} deep`)
  }
  return type
}

function heightOf(type: AbiType): number {
  if (type.kind === 'array') return 1 + heightOf(type.item)
  return type.kind === 'tuple' ? 1 + Math.max(...type.fields.map((field) => heightOf(field.type))) : 0
}

function elementary(word: string): AbiType | undefined {
  const [, kind, digits] = /^(bool|address|string|bytes|uint|int)([1-9]\d{0,2})?$/.exec(word.toLowerCase()) ?? []
  const size = Number(digits ?? 256)
  if (kind === 'uint' || kind === 'int') return size % 8 === 0 && size <= 256 ? { kind, bits: size } : undefined
  if (digits) return kind === 'bytes' && size <= 32 ? { kind: 'fixed bytes', size } : undefined
  return kind ? { kind: kind as 'bool' | 'address' | 'string' | 'bytes' } : undefined
}

function named(parameters: readonly Parameter[]): Tuple {
  const taken = new Set<string>()
  const repeats = new Map<string, number>()
  const fields = parameters.map(({ name: given, type }, position) => {
    const stem = given ?? String(position)
    let name = stem
    while (taken.has(name)) {
      repeats.set(stem, (repeats.get(stem) ?? 1) + 1)
      name = `${stem}_${repeats.get(stem)}`
    }
    taken.add(name)
    return { name, type }
  })
  return { kind: 'tuple', fields }
}

/** The names by which a mapping knows the plain values: `name`, or `address.city` inside a tuple. */
export function fieldPaths(type: AbiType, path = ''): string[] {
  if (type.kind === 'array') return fieldPaths(type.item, path)
  if (type.kind !== 'tuple') return [path]
  return type.fields.flatMap((field) => fieldPaths(field.type, path ? `${path}.${field.name}` : field.name))
}

function unexpected(token: string | undefined): never {
  return fail(token === undefined ? 'it ends too soon' : `${quoted(token)} is no Solidity type, or is out of place`)
}

function fail(reason: string): never {
  throw new StakegraphError('input', `The schema string cannot be read: ${reason}`)
}
