import { dirname } from 'node:path'
import { gzipSync } from 'node:zlib'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { readTextFile } from '../../src/files/text.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const MIB = 2 ** 20
const read = (content: string | Uint8Array, onWarning?: (text: string) => void) =>
  readTextFile(save('file.txt', content), { maxBytes: 8 * MIB, onWarning })

test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])(
  '%s reads with or without a mark',
  async (name) => {
    const text = 'naïve 日本語 😀\r\n'
    expect(await read(iconv.encode(text, name))).toBe(text)
    expect(await read(iconv.encode(`\uFEFF${text}`, name))).toBe(text)
    expect(await read(gzipSync(iconv.encode(`\uFEFF${text}`, name)))).toBe(text)
  },
)

test('text that is not UTF-8 is read as Windows-1252, with one warning', async () => {
  const warnings: string[] = []
  expect(await read(Buffer.from([0x93, 0x80, 0x94, 0x20, 0xe9]), (text) => warnings.push(text))).toBe('“€” é')
  expect(warnings).toEqual([expect.stringContaining('Windows-1252')])
  expect(await read(Buffer.from('café', 'latin1'))).toBe('café')
})

test('a character that straddles two chunks stays whole', async () => {
  for (const before of [1, 2, 3]) {
    const text = `${'a'.repeat(MIB - before)}😀b`
    expect((await read(text)) === text).toBe(true)
  }
})

test('a stray byte in UTF-8 is refused by its position, so that the rest is not garbled', async () => {
  await expect(read(Buffer.concat([Buffer.from('é '), Buffer.from([0xe9, 0x20])]))).rejects.toThrow(/byte 4 is not/)
  await expect(read(Buffer.concat([Buffer.from([0xe9, 0x20]), Buffer.from('é')]))).rejects.toThrow(/byte 1 is not/)
})

test('joined gzip files read as one, and padding after them is ignored', async () => {
  expect(await read(Buffer.concat([gzipSync('one '), gzipSync('two'), Buffer.alloc(200_000)]))).toBe('one two')
})

test('the size limit applies to the text, not to the gzip that holds it', async () => {
  await expect(read(gzipSync(Buffer.alloc(9 * MIB, 'a')))).rejects.toThrow(/limit of 8 MiB/)
})

test('a file that cannot be read is named with the reason', async () => {
  const path = save('there.txt', '')
  expect(await readTextFile(path, { maxBytes: 1 })).toBe('')
  await expect(readTextFile(`${path}x`, { maxBytes: 1 })).rejects.toThrow(/there.txtx does not exist/)
  await expect(readTextFile(dirname(path), { maxBytes: 1 })).rejects.toThrow(/is a folder/)
  await expect(read('PK\x03\x04....')).rejects.toThrow(/zip archive/)
  const damaged = gzipSync('some text')
  damaged[damaged.length - 6]! ^= 1
  await expect(read(damaged)).rejects.toThrow(/gzip file that is damaged/)
})
