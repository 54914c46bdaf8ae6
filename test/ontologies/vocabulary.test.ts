import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/cli.js'
import { ontology, SG, shapes, undefinedTerms, vocabularyIn } from '../support/rdf-checks.js'

const RDFS = 'http://www.w3.org/2000/01/rdf-schema#'
const defined = ontology.getSubjects(null, null, null).filter(({ value }) => value.startsWith(SG))

function filesIn(folder, extension) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(extension))
    .map((file) => readFileSync(join(ROOT, folder, file), 'utf8'))
}

test('every term has one label and one comment', () => {
  const lacking = defined.filter((term) =>
    ['label', 'comment'].some((property) => ontology.countQuads(term, RDFS + property, null, null) !== 1),
  )
  expect(defined.length).toBeGreaterThan(50)
  expect(lacking).toEqual([])
})

test.each([
  ['src', '.ts'],
  ['queries', '.rq'],
  ['docs', '.md'],
])('every sg: term in %s/ is defined', (folder, extension) => {
  const used = filesIn(folder, extension).flatMap((text) => text.match(/(?<=\bsg:|\bsg\(')\w+/g) ?? [])
  expect(used).toContain('Atom')
  expect(undefinedTerms(used)).toEqual([])
})

test('the ontology and the shapes use only defined terms', () => {
  expect(undefinedTerms(vocabularyIn([...ontology, ...shapes]))).toEqual([])
})

test('the manual names every term', () => {
  const named = filesIn('docs', '.md')
    .join()
    .match(/(?<=\bsg:)\w+/g)
  expect(vocabularyIn([...ontology]).filter((name) => !named.includes(name))).toEqual([])
})

test('the schema.org terms that it aligns with exist', () => {
  const folder = dirname(createRequire(import.meta.url).resolve('@vocabulary/schema'))
  const schemaOrg = readFileSync(join(folder, 'schema.nq'), 'utf8')
  const aligned = ontology.getObjects(null, null, null).filter(({ value }) => value.startsWith('http://schema.org/'))
  expect(aligned.length).toBeGreaterThan(0)
  expect(aligned.filter(({ value }) => !schemaOrg.includes(`\n<${value}> `))).toEqual([])
})
