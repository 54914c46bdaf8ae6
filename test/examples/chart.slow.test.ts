import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { SaxesParser } from '@rubensworks/saxes'
import { formatEther, parseEther } from 'viem'
import { expect, test } from 'vitest'
import { ROOT, scratchFolder, start } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { labelOf, stakedOn, triples } from '../support/sample-facts.js'

const folder = scratchFolder()

/** The chart's elements, each with its attributes and all the text inside it. The parser refuses bad XML. */
async function draw(...args) {
  const { code, stdout, stderr } = await start(process.execPath, [join(ROOT, 'examples/chart.mjs'), ...args]).finished
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  const [elements, open, parser] = [[], [], new SaxesParser()]
  parser.on('opentag', ({ name, attributes }) => {
    open.push({ name, ...attributes, text: '' })
    elements.push(open.at(-1))
  })
  parser.on('text', (text) => {
    for (const element of open) element.text += text
  })
  parser.on('closetag', () => open.pop())
  parser.write(stdout).close()
  return elements
}

const ofClass = (elements, name) => elements.filter((element) => element.class === name)

async function storeWith(labels) {
  const store = folder()
  const claims = labels.map(
    (label, i) => `<urn:x:${i}> sg:support 2.5 ; sg:opposition 1.5 ; sg:termId "${i}" ;
      <http://www.w3.org/2000/01/rdf-schema#label> ${JSON.stringify(label)} .`,
  )
  writeFileSync(
    join(store, 'claims.ttl'),
    `@prefix sg: <urn:stakegraph:vocab:> .\n<urn:x:a> a <urn:x:b> .\n${claims.join('\n')}`,
  )
  await (await testGraph({ store })).import(join(store, 'claims.ttl'))
  return store
}

test("the sample's chart has each contested claim, with bars to one scale and exact tooltips", async () => {
  const chart = await draw()
  const contested = triples.filter(({ id, counterId }) => [id, counterId].every((side) => stakedOn(side) > 10n ** 12n))
  const [supports, oppositions] = [ofClass(chart, 'support'), ofClass(chart, 'opposition')]
  expect(
    ofClass(chart, 'claim')
      .map(({ text }, i) => [text, supports[i].text, oppositions[i].text])
      .sort(),
  ).toEqual(
    contested
      .map(({ id, counterId }) => [labelOf(id), ...[id, counterId].map(stakedOn).map((wei) => formatEther(wei))])
      .sort(),
  )
  const scale = ({ width, text }) => (Number(width) * 1e18) / Number(parseEther(text))
  for (const bar of [...supports, ...oppositions]) {
    expect(scale(bar)).toBeCloseTo(scale(supports[0]), 6)
    expect(Number(bar.x) + Number(bar.width)).toBeLessThan(Number(chart[0].width))
  }
})

test('labels stay text, and a long one is cut between characters', async () => {
  const markup = ['<img src=x onerror=alert(1)>', '</text><script>alert(1)</script>', `"R&D" isn't ]]>`]
  const chart = await draw(await storeWith([...markup, 'bell\u0007\u202e', '🦀'.repeat(100)]))
  expect(ofClass(chart, 'claim').map(({ text }) => text)).toEqual([
    ...markup,
    'bell\ufffd\ufffd',
    `${'🦀'.repeat(37)}…`,
  ])
  expect([...new Set(chart.map(({ name }) => name))].sort()).toEqual(['g', 'line', 'rect', 'svg', 'text', 'title'])
})

test('a store with no contested claim gives a chart that says so', async () => {
  expect((await draw(await storeWith([])))[0].text).toContain('No claim has stake on both sides.')
})
