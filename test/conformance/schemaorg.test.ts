import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import jsonld from 'jsonld'
import { Parser } from 'n3'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { schemaContext } from '../../src/rdf/jsonld/context.js'
import { CLASSES, PROPERTIES } from '../../src/rdf/schemaorg/terms.js'
import { PREFIXES } from '../../src/rdf/vocabulary.js'
import { readAtom } from '../support/atoms.js'

const read = (name) => readFileSync(new URL(`../../../shared/data/schemaorg/${name}`, import.meta.url), 'utf8')
const published = JSON.parse(read('schemaorgcontext.jsonld'))
const examples = read('examples.ndjson')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
const toNTriples = (statements) => statements.map((triple) => `${triple.join(' ')} .\n`).join('')

test('the built-in context defines every term as the published one does', () => {
  const [ours, theirs] = [schemaContext(), published['@context']]
  const absent = Object.keys(theirs).filter((term) => !(term in ours))
  // `@vocab` gives a term that is newer than our tables, or retired, the same IRI.
  const byVocab = Object.fromEntries(absent.map((term) => [term, { '@id': `schema:${term}` }]))
  expect({ ...ours, ...byVocab }).toEqual(theirs)
  expect(absent.length).toBeLessThan(40)
})

test('the tables hold the published properties, and classes under their published parents', () => {
  const quads = new Parser().parse(read('schemaorg-current-https.ttl').replaceAll('https://schema.org/', ''))
  const facts = new Set(
    quads.map(({ subject, predicate, object }) => `${subject.value} ${predicate.value} ${object.value}`),
  )
  const properties = quads.filter(
    ({ subject, predicate, object }) =>
      predicate.value.endsWith('#type') && object.value === `${PREFIXES.rdf}Property` && !subject.value.includes(':'),
  )
  expect(properties.length).toBeGreaterThan(1500)
  expect(properties.map(({ subject }) => subject.value).filter((name) => !PROPERTIES.has(name))).toEqual([])
  const moved = [...CLASSES].filter(([name, parents]) =>
    parents.some((parent) => !facts.has(`${name} ${PREFIXES.rdfs}subClassOf ${parent}`)),
  )
  // Release 30.0 changed the parents that these two have in 29.4, the source of our tables.
  expect(moved.map(([name]) => name)).toEqual(['EducationalOccupationalCredential', 'Quantity'])
})

const BASE = 'https://base.invalid/doc'
const [SAME_AS, IDENTIFIER] = ['sameAs', 'identifier'].map((name) => PREFIXES.schema + name)
const http = (iri) => iri.replace(/^https:\/\/schema.org\//, PREFIXES.schema)

async function documentLoader(url) {
  if (!/^https?:\/\/([a-z-]+\.)?schema\.org\/?$/.test(url)) throw new Error(`${url} is remote`)
  return { documentUrl: url, document: published, tag: 'published' }
}

/** A value with the differences that docs/atoms.md lists taken out. It uses none of the code under test. */
function comparable(term, isReference) {
  if (term.termType !== 'Literal') return `<${http(term.value)}>`
  const [value, datatype] = [term.value, term.datatype.value]
  if (value.trim() === '') return undefined
  if (/#(double|integer)$/.test(datatype)) return `number ${Number(value)}`
  if (/^\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(value)) return `time ${Date.parse(value.trim()) || value}`
  const isDate = isReference ? datatype.endsWith('schema.org/Date') : /#(date|gYear|gYearMonth)$/.test(datatype)
  return `${JSON.stringify(value)}@${term.language ?? ''}^^${isDate ? `${PREFIXES.xsd}string` : http(datatype)}`
}

/**
 * A graph without the names of its nodes: each node is coloured by its values and then, round after round, by its
 * neighbours' colours. `palette` is shared, so that two graphs of the same shape get the same colours.
 */
function shapeOf(edges, nodes, palette) {
  let colours = new Map([...nodes].map((node) => [node, 0]))
  const outgoing = (node) =>
    [...new Set(edges.filter(([s]) => s === node).map(([, p, o]) => `${p} ${o}`))]
      .map((edge) => {
        const object = edge.slice(edge.indexOf(' ') + 1)
        return colours.has(object) ? `${edge.split(' ')[0]} node ${colours.get(object)}` : edge
      })
      .sort()
      .join('\n')
  const firstRound = [...nodes].map(outgoing).sort()
  for (let round = 0; round < 8; round++) {
    colours = new Map(
      [...nodes].map((node) => {
        const key = outgoing(node)
        return [node, palette.get(key) ?? palette.set(key, palette.size + 1).get(key)]
      }),
    )
  }
  return { values: firstRound, colours: [...colours.values()].sort() }
}

function isIri(text) {
  try {
    new Store().load(`<a:s> <a:p> <${text}> .`, { format: 'nt' })
    return !text.includes('\\')
  } catch {
    return false
  }
}

/** What `jsonld` gives with the published context, as edges between named nodes. */
async function referenceGraph(json) {
  const expanded = await jsonld.expand(json, { documentLoader, base: null })
  // `toRDF` drops what is not an absolute IRI, so such ids travel through it encoded.
  const encode = (key, value) =>
    key === '@id' && !value.startsWith('_:') && !isIri(value) ? BASE + encodeURIComponent(value) : value
  const quads = await jsonld.toRDF(JSON.parse(JSON.stringify(expanded), encode), { documentLoader })
  const written = (term) =>
    term.value.startsWith(BASE) ? decodeURIComponent(term.value.slice(BASE.length)) : undefined
  const asValue = (term) => {
    const value = written(term)
    return comparable(
      value === undefined ? term : { termType: 'Literal', value, datatype: { value: `${PREFIXES.xsd}string` } },
      true,
    )
  }
  const subjects = new Map(quads.map(({ subject }) => [subject.value, subject]))
  for (const { object } of quads) if (object.termType === 'BlankNode') subjects.set(object.value, object)
  const edges = quads.map(({ subject, predicate, object }) => {
    const keepsAddress = object.termType === 'NamedNode' && /(url|sameAs|#type)$/i.test(predicate.value)
    const isNode = object.termType !== 'Literal' && subjects.has(object.value) && !keepsAddress
    const property = http(predicate.value).replace(`${PREFIXES.rdfs}label`, `${PREFIXES.schema}alternateName`)
    return [subject.value, property, isNode ? object.value : asValue(object)]
  })
  for (const [id, term] of subjects) {
    if (term.termType === 'BlankNode' || written(term)?.startsWith('#')) continue
    edges.push([id, written(term) === undefined ? SAME_AS : IDENTIFIER, asValue(term)])
  }
  return [edges.filter(([, , object]) => object !== undefined), new Set(subjects.keys())]
}

function ourGraph(statements) {
  const quads = new Parser().parse(toNTriples(statements))
  const isNode = (term) => term.termType === 'NamedNode' && term.value.startsWith('urn:stakegraph:')
  const edges = quads
    .filter(({ predicate, object }) => !(predicate.value === `${PREFIXES.rdfs}seeAlso` && isNode(object)))
    .map(({ subject, predicate, object }) => [
      subject.value,
      predicate.value,
      isNode(object) ? object.value : comparable(object, false),
    ])
  return [
    edges,
    new Set(
      quads
        .flatMap(({ subject, object }) => [subject, object])
        .filter(isNode)
        .map(({ value }) => value),
    ),
  ]
}

const REPORTED = {
  // They also name the context of Verifiable Credentials.
  'eg-0485': ['remote-context'],
  'eg-0486': ['remote-context'],
  'eg-0488': ['remote-context'],
  // Their context is an item of its own in an array, so it applies to nothing.
  'eg-0315': ['invalid-term'],
  'eg-0318': ['invalid-term'],
  // `jsonld` drops a key or type too: `@url`, `@lang`, `Best for the Money`.
  'eg-0298': ['invalid-term'],
  'eg-3697': ['invalid-term'],
  'eg-0291': ['invalid-term'],
  'eg-0293': ['invalid-term'],
}
const UNREADABLE = ['eg-0485', 'eg-0486', 'eg-0488', 'eg-0315', 'eg-0318']

test('each of the 479 examples gives the statements that jsonld gives, or a diagnostic', async () => {
  const reported = {}
  let compared = 0
  for (const { id, json } of examples) {
    const atom = await readAtom(json)
    if (atom.codes.length > 0) reported[id] = atom.codes
    if (UNREADABLE.includes(id)) continue
    const palette = new Map()
    expect
      .soft(shapeOf(...ourGraph(atom.statements), palette), id)
      .toEqual(shapeOf(...(await referenceGraph(json)), palette))
    compared++
  }
  expect(reported).toEqual(REPORTED)
  expect(examples).toHaveLength(479)
  expect(compared).toBe(474)
})

test("Oxigraph and rapper accept every example's statements, and Oxigraph keeps them as they are", async () => {
  const atoms = await Promise.all(examples.map(({ json }) => readAtom(json)))
  const lines = new Set(atoms.flatMap(({ statements }) => statements.map((triple) => toNTriples([triple]))))
  const input = [...lines].join('')
  const store = new Store()
  store.load(input, { format: 'nt' })
  const ids = (text) =>
    new Parser()
      .parse(text)
      .map(({ subject, predicate, object }) => subject.id + predicate.id + object.id)
      .sort()
  expect(ids(store.dump({ format: 'nq' }))).toEqual(ids(input))
  const output = execFileSync('rapper', ['-q', '-i', 'ntriples', '-o', 'ntriples', '-', BASE], {
    input,
    maxBuffer: 1e8,
  })
  expect(String(output).trim().split('\n')).toHaveLength(lines.size)
})
