import { type Quad, tagged, text, typed } from '../../src/rdf/terms.js'
import { PREFIXES, rdf, schema, sg } from '../../src/rdf/vocabulary.js'

const value = (lexical: string, type: string) => typed(lexical, PREFIXES.xsd + type)

const OBJECTS = [
  text(''),
  text('quote " backslash \\ line\nreturn\rtab\t escape \u001b[31m delete \u007f 日本語 😀 \u2028 <a> "^^<b>'),
  text('schema:name'),
  tagged('ação', 'pt-br'),
  value('123456789012345678.123456789012345678', 'decimal'),
  value('0.000000000000000001', 'decimal'),
  value('12', 'decimal'),
  value('-9223372036854775808', 'integer'),
  value('not a number', 'integer'),
  value('true', 'boolean'),
  value('2025-06-01T12:00:00Z', 'dateTime'),
  value('00FF', 'hexBinary'),
  typed('x', 'http://example.org/type'),
  typed('x', 'xsd:lookalike'),
  '<schema:lookalike>',
  '<http://schema.org/>',
  '<http://schema.org/3DModel>',
  '<http://schema.org/a.>',
  '<http://schema.org/docs/a%20b>',
  '<http://example.org/ü?x=1#y>',
  '<ethereum:0x00000000000000000000000000000000000000aa>',
]

/** Canonical quads that writers tend to get wrong, with a subject, a predicate and a graph that each come back. */
export const AWKWARD_QUADS: Quad[] = [
  ['<urn:a>', rdf('type'), sg('Atom'), '<urn:g1>'],
  ...OBJECTS.map((object): Quad => ['<urn:a>', schema('value'), object, '<urn:g1>']),
  ['<urn:a>', rdf('type'), schema('Thing'), '<urn:g1>'],
  ['<urn:a>', rdf('type'), text('a literal as a type'), '<urn:g1>'],
  ['<urn:a>', schema('name'), text('in another graph'), '<urn:g2>'],
  ['<urn:a>', schema('name'), text('in the default graph'), ''],
  ['<rdf:subject>', '<sg:predicate>', text('lookalikes'), '<owl:graph>'],
  ['<urn:b>', schema('knows'), '<urn:a>', '<urn:g1>'],
  ['<urn:a>', schema('knows'), '<urn:b>', '<urn:g1>'],
]

export const asLines = (quads: readonly (readonly (string | undefined)[])[], graphs = true) =>
  quads.map(([s, p, o, g]) => `${s} ${p} ${o} ${(graphs && g) || ''}`).sort()

export const holdsGraphs = (format: string) => format !== 'turtle' && format !== 'ntriples'
