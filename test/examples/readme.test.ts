import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT, scratchFolder, start } from '../support/cli.js'

const folder = scratchFolder()
const readme = readFileSync(join(ROOT, 'README.md'), 'utf8')
const node = (cwd, script) => start(process.execPath, [script], { cwd }).finished

test("the README's example has at most ten lines and prints what the README says", async () => {
  const [, code, printed] = /```js\n(.*?)```\s+```text\n(.*?)```/s.exec(readme)
  const app = folder()
  mkdirSync(join(app, 'node_modules'))
  symlinkSync(ROOT, join(app, 'node_modules/stakegraph'), 'junction')
  writeFileSync(join(app, 'example.mjs'), code)
  expect(code.trimEnd().split('\n').length).toBeLessThanOrEqual(10)
  expect(await node(app, 'example.mjs')).toEqual({ code: 0, stdout: printed, stderr: '' })
})

test('the README links to every page of the manual, and to no other', () => {
  expect([...new Set(readme.match(/(?<=\(docs\/)[\w-]+\.\w+/g))].sort()).toEqual(readdirSync(join(ROOT, 'docs')).sort())
})

test('npm start answers a query twice over, away from the default store, and points to mainnet and the guide', async () => {
  const cwd = folder()
  for (const events of [/[1-9][\d,]* new events/, / 0 new events/]) {
    const { code, stdout, stderr } = await node(cwd, join(ROOT, 'examples/start.mjs'))
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    expect(stdout).toMatch(events)
    expect(stdout).toMatch(/^claim +support +opposition.*8 rows.*stakegraph sync intuition/ms)
    expect(stdout).toMatch(/ docs\/guide\.md\n$/)
  }
  expect(readdirSync(cwd)).toEqual(['.stakegraph-sample'])
})
