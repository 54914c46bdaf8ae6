import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { encodeAbiParameters, encodeEventTopics, getAbiItem, toHex } from 'viem'
import { expect, onTestFinished } from 'vitest'

export const id = (n) => toHex(n, { size: 32 })

/** The sample's logs, and one more block. */
export function logsWith(added) {
  const lines = gunzipSync(readFileSync(new URL('../../sample/logs.ndjson.gz', import.meta.url)))
    .toString()
    .trim()
  const last = JSON.parse(lines.slice(lines.lastIndexOf('\n')))
  const block = { blockNumber: toHex(Number(last.blockNumber) + 1), blockHash: id(7) }
  const logs = added.map(([eventName, given], i) => {
    const args = { creator: last.address, atomWallet: last.address, ...given }
    const inputs = getAbiItem({ abi: MultiVaultAbi, name: eventName }).inputs.filter(({ indexed }) => !indexed)
    const data = encodeAbiParameters(
      inputs,
      inputs.map(({ name }) => args[name]),
    )
    const topics = encodeEventTopics({ abi: MultiVaultAbi, eventName, args })
    return JSON.stringify({ ...last, ...block, logIndex: toHex(i), topics, data })
  })
  return [lines, ...logs].join('\n')
}

/** A tab on the workbench. Its test fails if the page throws, or unexpectedly gets a warning or asks another origin. */
export async function openTab(browser, route, { url, outside = [], warned = false, ...options }) {
  const { origin } = new URL(url)
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'], ...options })
  const page = await context.newPage()
  page.setDefaultTimeout(60_000)
  const seen = { outside: [], errors: [] }
  context.on('request', (request) => new URL(request.url()).origin !== origin && seen.outside.push(request.url()))
  page.on('response', (response) => {
    const warning = response.headers()['stakegraph-warning']
    const isExpected = warned instanceof RegExp ? warned.test(warning) : warned
    if (warning && !isExpected) seen.errors.push(warning)
  })
  page.on('pageerror', ({ message }) => seen.errors.push(message))
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && seen.errors.push(message.text()))
  onTestFinished(async () => {
    await context.close()
    expect(seen).toEqual({ outside, errors: [] })
  })
  await page.goto(`${origin}/#${new URLSearchParams(route)}`)
  return page
}

export const button = (page, name) => page.getByRole('button', { name, exact: true })
export const region = (page, name) => page.getByRole('region', { name, exact: true })
export const eventually = (read) => expect.poll(read, { timeout: 60_000 })
export const column = (page, n = 1) => eventually(() => page.locator(`tbody td:nth-child(${n})`).allTextContents())
