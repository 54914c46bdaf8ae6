import { expect, it } from 'vitest'
import { pinnedForms } from '../../../src/intuition/atoms/pinning.js'

const formsOf = (copy: string) => [...pinnedForms(Buffer.from(copy))].map((form) => Buffer.from(form).toString())
const CONTEXT = '"@context":"https://schema.org"'

it.each([
  [
    'a person with every field',
    `{${CONTEXT},"@type":"Person","name":"Zoë"}`,
    `{${CONTEXT},"@type":"Person","description":"","email":"","identifier":"","image":"","name":"Zoë","url":""}`,
  ],
  [
    "an organization in its template's order",
    `{"url":"u","name":"A","@type":"Organization",${CONTEXT}}`,
    `{${CONTEXT},"@type":"Organization","name":"A","description":"","image":"","url":"u","email":""}`,
  ],
  [
    'a thing with some fields left out, and a slash after its context',
    `{${CONTEXT},"@type":"Thing","name":"A"}`,
    '{"@context":"https://schema.org/","@type":"Thing","image":"","name":"A"}',
  ],
  ['any JSON, sorted at every depth', '{"b":[{"z":1,"aa":2}],"aa":null}', '{"aa":null,"b":[{"aa":2,"z":1}]}'],
  ['text', 'plain words', 'plain words'],
])('rebuilds %s', (_, copy, pinned) => {
  expect(formsOf(copy)).toContain(pinned)
})

it('leaves a copy that is nested without end as it is', () => {
  const copy = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`
  expect(formsOf(copy)).toEqual([copy])
})
