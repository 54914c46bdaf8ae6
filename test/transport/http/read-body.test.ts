import { gzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { jsonOf, readBody, TooLarge, textOf } from '../../../src/transport/http/read-body.js'
import { startLoopback } from '../../support/loopback.js'

async function answer(handle) {
  const server = await startLoopback((_request, response) => handle(response))
  onTestFinished(server.stop)
  return () => fetch(server.url)
}

test.each([
  ['ASCII', Buffer.from('{"a":"0x12"}')],
  ['UTF-8', Buffer.from('{"a":"é 日本 🦀"}')],
  ['a byte order mark', Buffer.from('\ufeff{"a":1}')],
  ['bytes that are not UTF-8', Buffer.from('{"a":"\xe9"}', 'latin1')],
])('a body reads as fetch itself reads it: %s', async (_, bytes) => {
  const ask = await answer((response) => response.end(bytes))
  const text = textOf(await readBody(await ask(), bytes.length))
  expect(text).toBe(await (await ask()).text())
  expect(jsonOf(text)).toEqual(await (await ask()).json())
})

test.each([
  ['says so, before it is sent', (response) => response.writeHead(200, { 'content-length': 101 }).write('x')],
  ['never ends', (response) => response.write('x'.repeat(101))],
  ['expands', (response) => response.setHeader('content-encoding', 'gzip').end(gzipSync('x'.repeat(101)))],
])('an answer past the limit is refused when it %s', async (_, handle) => {
  const ask = await answer(handle)
  await expect(readBody(await ask(), 100)).rejects.toThrow(TooLarge)
})
