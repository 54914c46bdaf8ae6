import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readAtom, withContext } from '../../support/atoms.js'

test.each([
  ['keywords', 'has tag'],
  ['Keywords', 'has tag'],
  ['FollowAction', 'follow'],
  ['LikeAction', 'like'],
  ['Thing', 'is thing'],
  ['Person', 'is person'],
  ['Organization', 'is organization'],
  ['worksFor', 'works for'],
  ['Movie', 'Movie'],
])('https://schema.org/%s reads "%s"', async (name, label) => {
  expect((await readAtom(`https://schema.org/${name}`)).label).toBe(label)
})

const inLanguage = (value, language) => ({ '@value': value, '@language': language })

test.each([
  ['Thing', { name: ' Two\n  lines\u202e ', description: 'no' }, 'Two lines'],
  ['Thing', { name: '', description: 'Only this' }, 'Only this'],
  ['Thing', { name: [inLanguage('Köln', 'de'), inLanguage('Cologne', 'en-GB')] }, 'Cologne'],
  ['Thing', { name: 1984 }, '1984'],
  ['Thing', { 'foaf:name': 'Elsewhere' }, 'Elsewhere'],
  ['Person', { givenName: 'Ada', familyName: 'Lovelace' }, 'Ada Lovelace'],
  ['NewsArticle', { headline: 'Rain', url: 'https://example.org' }, 'Rain'],
  ['JobPosting', { title: 'Welder', hiringOrganization: { name: 'Yard' } }, 'Welder'],
  ['Comment', { text: 'Agreed' }, 'Agreed'],
  ['Review', { reviewBody: 'Sturdy' }, 'Sturdy'],
  ['AggregateRating', { ratingValue: '4.7', bestRating: 5 }, 'AggregateRating 4.7/5'],
  ['ImageObject', { contentUrl: 'https://example.org/a.png' }, 'https://example.org/a.png'],
  ['ListenAction', { object: { name: 'Blue Train' } }, 'ListenAction: Blue Train'],
  ['Place', { address: { postalCode: '1' } }, 'Place'],
])('a %s with %j reads "%s"', async (type, fields, label) => {
  expect((await readAtom(withContext({ '@type': type, ...fields }))).label).toBe(label)
})

test('a long label is cut between characters', async () => {
  expect((await readAtom('😀'.repeat(200))).label).toBe(`${'😀'.repeat(127)}…`)
})

test('any data gets one short, trimmed, printable line', async () => {
  const text = fc.string({
    unit: fc.constantFrom(...'a \n\0\x1b\x85\u2028\u202e\u200b\ufeff😀', '\ud800', 'b'.repeat(99)),
  })
  const data = fc.oneof(
    fc.uint8Array(),
    text,
    text.map((name) => withContext({ name })),
    text.map((name) => ({ name })),
  )
  const property = fc.asyncProperty(data, async (content) => {
    const { label } = await readAtom(content)
    expect(label).toMatch(/^[^\p{Cc}\p{Cs}\u2028\u202e]{1,256}$/u)
    expect(label).toBe(label.trim())
  })
  await fc.assert(property, { seed: 1, numRuns: 2000 })
})
