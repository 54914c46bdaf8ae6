import { describeAtom } from '../../src/intuition/atoms/atom.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'

export const ATOM = '<urn:stakegraph:1:0xc0:term:0xa1>'

/** Bytes as they are, text as UTF-8, anything else as JSON. */
export function bytesOf(content) {
  if (content instanceof Uint8Array) return content
  return Buffer.from(typeof content === 'string' ? content : JSON.stringify(content))
}

export const withContext = (fields) => ({ '@context': 'https://schema.org', ...fields })

/** Describes an atom, adding its statements as sorted, prefixed `lines` (the atom is `<>`) and its diagnostics' `codes`. */
export async function readAtom(data, document = undefined) {
  const description = await describeAtom(ATOM, bytesOf(data), document === undefined ? undefined : bytesOf(document))
  const short = (term) =>
    Object.entries(PREFIXES).reduce(
      (text, [prefix, namespace]) => text.replace(new RegExp(`<${namespace}(\\w+)>$`), `${prefix}:$1`),
      term.replace(ATOM.slice(0, -1), '<'),
    )
  const lines = description.statements.map((triple) => triple.map(short).join(' ')).sort()
  return { ...description, lines, codes: [...new Set(description.diagnostics.map(({ code }) => code))] }
}
