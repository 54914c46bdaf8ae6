import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readRdf } from '../../../src/rdf/read/read.js'
import { literalParts } from '../../../src/rdf/terms.js'
import { abbreviate, PREFIXES } from '../../../src/rdf/vocabulary.js'
import { ROOT } from '../../support/cli.js'
import { collect, scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/imports', name), 'utf8')
const NAMES = `xmlns:rdf="${PREFIXES.rdf}" xmlns:e="http://e.org/" xml:base="http://e.org/"`
const xml = (body, head = '') => `${head}<rdf:RDF ${NAMES}>${body}</rdf:RDF>`
const about = (body) => xml(`<rdf:Description rdf:about="s">${body}</rdf:Description>`)

async function read(content) {
  const warnings = []
  const quads = await collect(readRdf(save('a.rdf', content), { scope: 'urn:f', onWarning: (w) => warnings.push(w) }))
  const short = (term) =>
    abbreviate(term)
      .replace(/<http:\/\/e\.org\/([^>]*)>/g, 'e:$1')
      .replace(/<urn:f\/.*genid\/.*>/, '_:b')
  return { quads, warnings, triples: quads.map((quad) => quad.slice(0, 3).map(short).join(' ')).sort() }
}

test.each([
  ['bare about and resource', fixture('bare-about.rdf'), ['e:s e:p e:o', 'e:s rdf:type e:C']],
  [
    'bare ID, type and parseType',
    xml('<rdf:Description ID="s" type="C"><e:p parseType="Resource"><e:q>1</e:q></e:p></rdf:Description>'),
    ['_:b e:q "1"', 'e:#s e:p _:b', 'e:#s rdf:type e:C'],
  ],
  ['an entity in a comment', fixture('commented-entity.rdf'), ['e:s rdf:type e:C']],
  [
    'entities in an instruction and in a comment with a quote',
    xml('<e:C rdf:about="&b;"/>', `<!DOCTYPE r [<?x <!ENTITY b "x"> ?><!-- it's\n<!ENTITY b 'y'> --><!ENTITY b "s">]>`),
    ['e:s rdf:type e:C'],
  ],
  ["a property's base", fixture('property-base.rdf'), ['e:s e:p <http://other.org/d/o>']],
  [
    "a property's base, for its datatype and its node",
    about('<e:p rdf:datatype="t" xml:base="d/">1</e:p><e:q xml:base="f/"><rdf:Description rdf:about="o"/></e:q>'),
    ['e:s e:p "1"^^e:d/t', 'e:s e:q e:f/o'],
  ],
  ['a base with no path', about('<e:p xml:base="http://e.org" rdf:resource="/d/../o"/>'), ['e:s e:p e:o']],
  ['a relative type', fixture('relative-type.rdf'), ['e:d#s rdf:type e:d#C']],
  [
    'a type on a property',
    about('<e:p rdf:resource="o" rdf:type="C"/><e:q rdf:type="D" xml:base="d/"/>'),
    ['_:b rdf:type e:d/D', 'e:o rdf:type e:C', 'e:s e:p e:o', 'e:s e:q _:b'],
  ],
  [
    'a language after the attribute that it is for',
    about('<e:p rdf:resource="o" e:name="x" xml:lang="fr"/>'),
    ['e:o e:name "x"@fr', 'e:s e:p e:o'],
  ],
  ['a node as the root', `<e:C ${NAMES} rdf:about="s" e:name="x"/>`, ['e:s e:name "x"', 'e:s rdf:type e:C']],
  [
    'an ontology as the root',
    `<Ontology xmlns="${PREFIXES.owl}" ${NAMES} rdf:about="s"><imports rdf:resource="o"/></Ontology>`,
    ['e:s owl:imports e:o', 'e:s rdf:type owl:Ontology'],
  ],
  [
    'a reified statement whose object has a class',
    about('<e:p rdf:ID="r"><e:C rdf:about="o"/></e:p>'),
    ['object e:o', 'predicate e:p', 'subject e:s', 'type rdf:Statement']
      .map((rest) => `e:#r rdf:${rest}`)
      .concat('e:o rdf:type e:C', 'e:s e:p e:o'),
  ],
])('%s: read as the specification says', async (_, content, triples) => {
  expect(await read(content)).toMatchObject({ triples, warnings: [] })
})

test.each([
  [
    fixture('xml-literal.rdf'),
    'a <b xmlns="http://www.w3.org/1999/xhtml" title="x &amp; &quot;y&quot;">b</b> <e:i xmlns:e="http://e.org/">c</e:i>',
  ],
  [
    about(
      `<e:p rdf:parseType="Literal"><a e:z='&lt;&#10;' xmlns:u="urn:u" b="1"><e:b/><!--c--><![CDATA[<]]></a></e:p>`,
    ),
    '<a xmlns:e="http://e.org/" b="1" e:z="&lt;&#xA;"><e:b></e:b><!--c-->&lt;</a>',
  ],
])('XML literal %# is in exclusive canonical form', async (content, value) => {
  const { quads } = await read(content)
  expect(literalParts(quads[0][2])).toMatchObject({ value, datatype: `${PREFIXES.rdf}XMLLiteral` })
})

test.each([
  [fixture('owl-xml.owl'), 'OWL/XML'],
  [
    `<o:Ontology xmlns:o="${PREFIXES.owl}" ${NAMES}><o:Declaration><o:Class IRI="a"/></o:Declaration></o:Ontology>`,
    'OWL/XML',
  ],
  ['<TriX xmlns="http://www.w3.org/2004/03/trix/trix-1/"><graph/></TriX>', 'TriX'],
  ['<rss version="2.0"><channel/></rss>', 'plain XML'],
])('other XML %# is refused as what it is', async (content, name) => {
  await expect(read(content)).rejects.toThrow(new RegExp(`is ${name}.*Save it as RDF/XML or Turtle`))
})

test.each([
  [about('<e:p type="text">x</e:p>'), ['e:s e:p "x"'], /attributes .*"type"/],
  [about('<e:p unit="kg">5</e:p>'), ['e:s e:p "5"'], /attributes .*"unit"/],
  [about('<e:p rdf:resource="o">lost</e:p>'), ['e:s e:p e:o'], /text .*"lost"/],
  ['<a xmlns="http://e.org/"><b>x</b></a>', ['_:b e:b "x"', '_:b rdf:type e:a'], /no rdf: element/],
])('doubtful file %# imports with a warning', async (content, triples, warning) => {
  expect(await read(content)).toMatchObject({ triples, warnings: [expect.stringMatching(warning)] })
})
