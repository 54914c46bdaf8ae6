// Pastes a page's `sh` blocks into one shell, and compares what each prints with the `text` block after it.
import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createProgram } from '../../src/cli/program.js'
import { ROOT, scratchFolder, start } from '../support/cli.js'
import { askDuckDb } from '../support/duckdb.js'
import { codeBlocks, readPage } from '../support/markdown.js'

const folder = scratchFolder()
const SEPARATOR = '-- next block --'

function stepsOf(path) {
  const blocks = codeBlocks(readPage(path))
  return blocks.flatMap(({ language, text, heading }, i) => {
    const shown = blocks[i + 1]?.language === 'text' ? blocks[i + 1].text : ''
    return language === 'sh' ? [{ commands: text, shown, live: heading.endsWith('(live network)') }] : []
  })
}

const [guide, recipes] = ['docs/guide.md', 'docs/recipes.md'].map(stepsOf)
const offline = (steps) => steps.filter(({ live }) => !live)

/** A file's size depends on the version of SQLite. */
const steady = (output) => output.replace(/[\d.]+ [kM]?B\b/g, 'SIZE').trim()

/** Follows the steps in a folder that is like a clone after `npm start`, and returns that folder. */
async function follow(steps) {
  const script = steps.map(({ commands }) => commands).join(`echo '${SEPARATOR}'\n`)
  expect(script, 'needs "(live network)" in its heading').not.toMatch(/stakegraph (sync|serve|verify|push)|--endpoint/)
  const cwd = folder()
  for (const name of ['dist', 'examples']) symlinkSync(join(ROOT, name), join(cwd, name))
  expect((await start(process.execPath, ['examples/start.mjs'], { cwd }).finished).code).toBe(0)
  const { code, stdout } = await start('sh', ['-e'], { cwd, input: `exec 2>&1\n${script}` }).finished
  const printed = stdout.replace(/\/\S*\/case-\w+/g, '…').split(SEPARATOR)
  expect(printed.map((output, i) => steps[i].commands + steady(output))).toEqual(
    steps.map(({ commands, shown }) => commands + steady(shown)),
  )
  expect(code).toBe(0)
  return cwd
}

test("the guide's commands print what it shows, and end in a chart", async () => {
  const cwd = await follow(offline(guide))
  expect(readFileSync(join(cwd, 'claims.svg'), 'utf8')).toMatch(/^<svg.*Rust is better than C\+\+.*<\/svg>\n$/s)
})

test("the recipes need only the guide's alias, print what they show, and write their files", async () => {
  const cwd = await follow([guide[0], ...offline(recipes)])
  expect((await askDuckDb(join(cwd, 'deposits.parquet'))).names).toEqual(['at', 'account', 'amount'])
  expect(readFileSync(join(cwd, 'leaderboard.csv'), 'utf8')).toMatch(/^\uFEFF?account,profit.*ethereum:0x/s)
  expect(readFileSync(join(cwd, 'supported.ttl'), 'utf8')).toContain('"Rust is better than C++"')
})

test('the commands that need a live network, and are never run, name real commands and flags', () => {
  const lines = [...guide, ...recipes].flatMap(
    ({ live, commands }) => (live && commands.match(/^stakegraph .*/gm)) || [],
  )
  expect(lines).toContain('stakegraph sync intuition')
  for (const line of lines) {
    const [, name, ...args] = line.split(' ')
    const command = createProgram().commands.find((command) => command.name() === name)
    expect(command?.parseOptions(args).unknown, line).toEqual([])
  }
})
