// An answer here is a boolean, or rows of term keys by variable. A graph is rows of `s`, `p` and `o`.
import { Parser, Store } from 'n3'
import { readText, readTriples } from './w3c-manifest.js'

const XSD = 'http://www.w3.org/2001/XMLSchema#'
const RS = 'http://www.w3.org/2001/sw/DataAccess/tests/result-set#'
const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }

/** The result files spell numbers and booleans freely, so each is its datatype and value. A skolem IRI is a blank node. */
function key(type, value, language?, datatype = `${XSD}string`) {
  if (type === 'bnode' || (type === 'uri' && value.includes('/.well-known/genid/'))) return `_:${value}`
  if (type === 'uri') return `<${value}>`
  if (language) return `"${value}"@${language.toLowerCase()}`
  if (datatype === `${XSD}boolean`) return `"${{ 0: 'false', 1: 'true' }[value] ?? value}"^^${datatype}`
  const numeric = /#(integer|decimal|float|double)$/.test(datatype) && !Number.isNaN(Number(value))
  return `"${numeric ? Number(value) : value}"^^${datatype}`
}

function termKey({ termType, value, language, datatype }) {
  return key({ NamedNode: 'uri', BlankNode: 'bnode' }[termType], value, language, datatype?.value)
}

export function fromTriples(triples) {
  return triples.map((t) => ({ s: termKey(t.subject), p: termKey(t.predicate), o: termKey(t.object) }))
}

export function fromJson(text) {
  const { boolean, results } = JSON.parse(text)
  const cell = ([name, term]) => [name, key(term.type, term.value, term['xml:lang'], term.datatype)]
  return boolean ?? results.bindings.map((row) => Object.fromEntries(Object.entries(row).map(cell)))
}

function fromXml(text) {
  if (text.includes('<boolean>')) return /<boolean>\s*true/.test(text)
  const attribute = (tag, name) => new RegExp(`${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1]
  const decode = (_, name) => ENTITIES[name] ?? String.fromCodePoint(Number(`0${name.slice(1)}`))
  const binding = /<binding([^>]*)>\s*<(uri|bnode|literal)([^>]*?)(?:\/>|>([^<]*))/g
  const cell = ([, outer, type, inner, value = '']) => [
    attribute(outer, 'name'),
    key(type, value.replace(/&(#?\w+);/g, decode), attribute(inner, 'xml:lang'), attribute(inner, 'datatype')),
  ]
  const results = text.replace(/<!--.*?-->/gs, '').split(/<result\s*\/?>/)
  return results.slice(1).map((result) => Object.fromEntries([...result.matchAll(binding)].map(cell)))
}

function fromTsv(text) {
  const [head, ...lines] = text.split(/\r?\n/).filter(Boolean)
  const names = head.split('\t').map((name) => name.slice(1))
  const term = (cell) => new Parser({ blankNodePrefix: '' }).parse(`<urn:s> <urn:p> ${cell} .`)[0].object
  return lines.map((line) =>
    Object.fromEntries(line.split('\t').flatMap((cell, i) => (cell ? [[names[i], termKey(term(cell))]] : []))),
  )
}

function fromTurtle(triples) {
  const store = new Store(triples)
  if (store.countQuads(null, null, `${RS}ResultSet`, null) === 0) return fromTriples(triples)
  const get = (subject, property) => store.getObjects(subject, RS + property, null)
  const cell = (binding) => [get(binding, 'variable')[0].value, termKey(get(binding, 'value')[0])]
  return get(null, 'solution').map((solution) => Object.fromEntries(get(solution, 'binding').map(cell)))
}

export function expectedAnswer(file) {
  if (file.endsWith('.ttl')) return fromTurtle(readTriples(file))
  return { srx: fromXml, srj: fromJson, tsv: fromTsv }[file.slice(-3)](readText(file))
}

/** Equal up to the names of blank nodes, and in the same order by the variables in `sortedBy`. */
export function sameAnswer(actual, expected, sortedBy) {
  if (!Array.isArray(actual) || !Array.isArray(expected)) return actual === expected
  const masked = (row, names) => JSON.stringify(names.map((name) => [name, row[name]?.replace(/^_:.*/s, '_')]))
  const shape = (row) => masked(row, Object.keys(row).sort())
  if (actual.map(shape).sort().join() !== expected.map(shape).sort().join()) return false
  if (actual.some((row, i) => masked(row, sortedBy) !== masked(expected[i], sortedBy))) return false
  const blanks = (row) => Object.keys(row).filter((name) => row[name].startsWith('_:'))
  const pairUp = ([row, ...rest], candidates, pairs) =>
    !row ||
    candidates.some((other, i) => {
      if (shape(other) !== shape(row)) return false
      const all = [...pairs, ...blanks(row).map((name) => [row[name], other[name]])]
      const oneToOne = all.every(([a, b]) => all.every(([c, d]) => (a === c) === (b === d)))
      return oneToOne && pairUp(rest, candidates.toSpliced(i, 1), all)
    })
  const withBlanks = (rows) => rows.filter((row) => blanks(row).length > 0)
  return pairUp(withBlanks(actual), withBlanks(expected), [])
}
