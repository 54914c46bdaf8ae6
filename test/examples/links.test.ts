import { existsSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/cli.js'
import { anchors, links, readPage } from '../support/markdown.js'

const manual = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'))
const pages = ['README.md', 'sample/README.md', ...manual.map((name) => `docs/${name}`)]

function leadsSomewhere(page, target) {
  const [file, anchor] = target.split('#')
  const path = file ? join(dirname(page), file) : page
  return existsSync(join(ROOT, path)) && (anchor === undefined || anchors(readPage(path)).includes(anchor))
}

test('links and headings are read as GitHub reads them', () => {
  const page = '# `map add`, or not?\n```sh\n# [a](b)\n```\n## Limits\n`[c](d)` [`e`](f.md#g) ![h](i.png)\n## Limits\n'
  expect(anchors(page)).toEqual(['map-add-or-not', 'limits', 'limits-1'])
  expect(links(page)).toEqual(['f.md#g', 'i.png'])
})

test("each of the manual's links leads to a file, and to a heading if it names one", () => {
  const all = pages.flatMap((page) => links(readPage(page)).map((target) => [page, target]))
  const local = all.filter(([, target]) => !/^https?:/.test(target))
  expect(local.length).toBeGreaterThan(pages.length)
  expect(local.filter(([page, target]) => !leadsSomewhere(page, target)).map((link) => link.join(': '))).toEqual([])
})
