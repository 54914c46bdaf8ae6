import { expect, test } from 'vitest'
import { workbenchFile } from '../../src/server/workbench.js'

const text = (path) => Buffer.from(workbenchFile(path).body).toString()

test('every file that the page and its styles name is served from the package', () => {
  const named = [
    ...text('/').matchAll(/(?:src|href)="(.*?)"/g),
    ...text('/workbench.css').matchAll(/url\("?(.*?)"?\)/g),
  ]
  expect(named.length).toBeGreaterThan(3)
  for (const [, name] of named) expect(workbenchFile(`/${name}`)?.body.length, name).toBeGreaterThan(0)
})

test('no other path is served', () => {
  for (const path of ['/../index.js', '/%2e%2e/index.js', '/index.js', '//', '/constructor', '']) {
    expect(workbenchFile(path), path).toBeUndefined()
  }
})

test('the licences of the bundled libraries, fonts and vocabulary go with them', () => {
  for (const name of ['@codemirror/view', 'd3-force', 'n3 ', 'SIL OPEN FONT LICENSE', 'Attribution-ShareAlike']) {
    expect(text('/licences.txt')).toContain(name)
  }
})
