import type { ServerResponse } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import * as dagPb from '@ipld/dag-pb'
import { UnixFS } from 'ipfs-unixfs'
import type { ImporterOptions } from 'ipfs-unixfs-importer'
import { fixedSize } from 'ipfs-unixfs-importer/chunker'
import { balanced } from 'ipfs-unixfs-importer/layout'
import { base36 } from 'multiformats/bases/base36'
import { CID } from 'multiformats/cid'
import { identity } from 'multiformats/hashes/identity'
import { sha256 } from 'multiformats/hashes/sha2'
import { describe, expect, it, onTestFinished } from 'vitest'
import { staysOnGateway } from '../../../src/transport/http/policies.js'
import { DEFAULT_GATEWAYS, type FetchOptions, fetchDocuments } from '../../../src/transport/ipfs/fetch.js'
import { startGateway, type TestGateway } from '../../support/gateway.js'

const DOCUMENT = '{"@context":"https://schema.org","@type":"Thing","name":"Zoë"}'
const V0: ImporterOptions = { cidVersion: 0, rawLeaves: false }

async function start() {
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  return gateway
}

const publish = (gateway: TestGateway, count: number) =>
  Promise.all(Array.from({ length: count }, (_, i) => gateway.add(`document ${i}`)))

/** The text of each document, or `error: …`. */
async function fetchAll(cids: string[], gateways: { url: string }[], options?: Partial<FetchOptions>) {
  const results = new Map<string, string>()
  const urls = gateways.map(({ url }) => url)
  for await (const result of fetchDocuments(cids, { gateways: urls, retryDelayMs: 1, ...options })) {
    results.set(result.cid, 'content' in result ? Buffer.from(result.content).toString() : `error: ${result.error}`)
  }
  return cids.map((cid) => results.get(cid))
}

const fetchOne = async (cid: string, gateways: { url: string }[], options?: Partial<FetchOptions>) =>
  (await fetchAll([cid], gateways, options))[0]

describe('checking content against its CID', () => {
  it.each<[string, ImporterOptions]>([
    ['a raw CIDv1', {}],
    ['a CIDv0', V0],
    ['a dag-pb CIDv1', { cidVersion: 1, rawLeaves: false }],
    ['a CIDv0 with a leaf of type raw', { ...V0, leafType: 'raw' }],
  ])('accepts the file of %s in one request, and refuses any other', async (_, options) => {
    const gateway = await start()
    const cid = await gateway.add(DOCUMENT, options)
    expect(await fetchOne(cid, [gateway])).toBe(DOCUMENT)
    expect(gateway.requests).toEqual([`/ipfs/${cid}`])
    gateway.files.set(cid, `${DOCUMENT} `)
    gateway.blocks.clear()
    expect(await fetchOne(cid, [gateway])).toMatch(/^error: .*does not match its CID/)
  })

  it('knows the CIDs that IPFS gives to "hello world" and to the empty file', async () => {
    const gateway = await start()
    gateway.files.set('QmT78zSuBmuS4z925WZfrqQ1qHaJ56DQaTfyMUF7F8ff5o', 'hello world\n')
    gateway.files.set('QmbFMke1KXqnYyBBWxB74N4c5SBnJMVAiMNRcGu6x1AwQH', '')
    expect(await fetchAll([...gateway.files.keys()], [gateway])).toEqual(['hello world\n', ''])
  })

  it.each<[string, ImporterOptions]>([
    ['raw leaves', { chunker: fixedSize({ chunkSize: 16 }) }],
    ['three levels', { ...V0, chunker: fixedSize({ chunkSize: 8 }), layout: balanced({ maxChildrenPerNode: 2 }) }],
  ])('reads a file of many blocks with %s, and refuses a forged block', async (_, options) => {
    const gateway = await start()
    const cid = await gateway.add(DOCUMENT, options)
    expect(await fetchOne(cid, [gateway])).toBe(DOCUMENT)
    gateway.blocks.set([...gateway.blocks.keys()][0]!, 'forged')
    expect(await fetchOne(cid, [gateway])).toMatch('does not match its CID')
  })

  it.each<[string, ImporterOptions]>([
    ['plain', V0],
    ['sharded', { shardSplitThresholdBytes: 1 }],
  ])('finds a path in a %s directory', async (_, options) => {
    const gateway = await start()
    const others = Array.from({ length: 60 }, (_, i) => `${i}.json`)
    const root = await gateway.addDirectory(
      { ...Object.fromEntries(others.map((name) => [name, name])), 'a/my atom.json': DOCUMENT },
      options,
    )
    const paths = ['a/my%20atom.json', 'a/missing', 'a', ...others].map((path) => `${root}/${path}`)
    expect(await fetchAll(paths, [gateway])).toEqual([
      DOCUMENT,
      'error: its directory has no file of that name',
      expect.stringMatching(/directory, not a file/),
      ...others,
    ])
  })

  it('reads an identity CID without a request, and a CID in another base', async () => {
    const gateway = await start()
    const inline = CID.createV1(0x55, identity.digest(Buffer.from(DOCUMENT)))
    expect(await fetchOne(inline.toString(), [gateway])).toBe(DOCUMENT)
    expect(gateway.requests).toEqual([])
    expect(await fetchOne(CID.parse(await gateway.add(DOCUMENT)).toString(base36), [gateway])).toBe(DOCUMENT)
  })

  it.each([406, 400])('reads raw blocks from a trustless-only gateway that answers %i', async (status) => {
    const gateway = await start()
    gateway.intercept = ({ url }, response) => !url!.endsWith('?format=raw') && response.writeHead(status).end()
    const forms = [{}, V0, { chunker: fixedSize({ chunkSize: 16 }) }]
    const cids = await Promise.all(forms.map((options) => gateway.add(DOCUMENT, options)))
    expect(await fetchAll(cids, [gateway], { concurrency: 1 })).toEqual([DOCUMENT, DOCUMENT, DOCUMENT])
    expect(gateway.requests.filter((url) => !url.includes('?'))).toHaveLength(status === 406 ? 1 : 3)
    gateway.blocks.set(cids[0]!, 'forged')
    expect(await fetchOne(cids[0]!, [gateway])).toMatch('does not match its CID')
  })

  it('refuses what it cannot check', async () => {
    const gateway = await start()
    const blake3 = CID.decode(Uint8Array.of(1, 0x55, 0x1e, 32, ...Array(32).fill(7)))
    const dagCbor = CID.createV1(0x71, await sha256.digest(Uint8Array.of(0)))
    expect(await fetchAll([`${blake3}`, `${dagCbor}`], [gateway])).toEqual([
      'error: its hash function 0x1e is not supported',
      'error: its codec 0x71 is not supported',
    ])
  })
})

describe('limits', () => {
  it('refuses a document past the size limit, whole or in blocks', async () => {
    const gateway = await start()
    const whole = await gateway.add(DOCUMENT)
    const inBlocks = `${await gateway.addDirectory({ a: DOCUMENT }, { chunker: fixedSize({ chunkSize: 8 }) })}/a`
    const tooLarge = expect.stringContaining('larger than the limit of 20 bytes')
    expect(await fetchAll([whole, inBlocks], [gateway], { maxBytes: 20 })).toEqual([tooLarge, tooLarge])
  })

  it('stops reading a body without end', async () => {
    const gateway = await start()
    gateway.intercept = (_request, response) => response.write(Buffer.alloc(3 << 20)) || true
    expect(await fetchOne(await gateway.add(DOCUMENT), [gateway])).toMatch('larger than the limit')
  })

  it('stops in a tree of empty blocks that unfolds a billion times', async () => {
    const gateway = await start()
    let links: { Hash: CID }[] = []
    for (let level = 0; level < 10; level++) {
      const block = dagPb.encode(dagPb.prepare({ Data: new UnixFS({ type: 'file' }).marshal(), Links: links }))
      const cid = CID.createV0(await sha256.digest(block))
      gateway.blocks.set(`${cid}`, block)
      gateway.files.set(`${cid}`, 'something else')
      links = Array(10).fill({ Hash: `${cid}` })
    }
    expect(await fetchOne(`${links[0]!.Hash}`, [gateway])).toMatch('more than 256 blocks')
  })

  it('keeps to its concurrency', async () => {
    const gateway = await start()
    let open = 0
    let most = 0
    gateway.intercept = async () => {
      most = Math.max(most, ++open)
      while (gateway.requests.length < 3) await setTimeout(5)
      await setTimeout(10)
      open--
    }
    await fetchAll(await publish(gateway, 20), [gateway], { concurrency: 3 })
    expect(most).toBe(3)
  })
})

describe('gateways that fail', () => {
  it.each<[string, (response: ServerResponse) => unknown]>([
    ['HTTP 404', (response) => response.writeHead(404).end()],
    ['HTTP 500', (response) => response.writeHead(500).end()],
    ['HTTP 429 without end', (response) => response.writeHead(429).end()],
    ['a Retry-After of an hour', (response) => response.writeHead(429, { 'retry-after': '3600' }).end()],
    ['wrong content', (response) => response.end('<html>Are you human?</html>')],
    ['a dropped connection', (response) => response.destroy()],
    ['silence', () => true],
  ])('asks the next gateway after %s', async (_, fail) => {
    const [bad, good] = [await start(), await start()]
    bad.intercept = (_request, response) => fail(response)
    expect(await fetchOne(await good.add(DOCUMENT), [bad, good], { timeoutMs: 300 })).toBe(DOCUMENT)
  })

  it('sends nothing until the time in Retry-After', async () => {
    const gateway = await start()
    let reopens = 0
    gateway.intercept = (_request, response) => {
      reopens ||= Date.now() + 990
      return Date.now() < reopens && response.writeHead(429, { 'retry-after': '1' }).end()
    }
    expect(await fetchOne(await gateway.add(DOCUMENT), [gateway])).toBe(DOCUMENT)
    expect(gateway.requests).toHaveLength(2)
  })

  it('soon stops asking a gateway that is down', async () => {
    const gateway = await start()
    gateway.intercept = () => true
    const results = await fetchAll(await publish(gateway, 500), [gateway], { timeoutMs: 100 })
    expect(new Set(results)).toEqual(new Set([`error: ${gateway.url}: no answer within 0.1 s`]))
    expect(gateway.requests.length).toBeLessThan(70)
  })

  it('does not take a run of dead CIDs for a gateway that is down', async () => {
    const gateway = await start()
    const dead = await publish(gateway, 50)
    gateway.intercept = ({ url }, response) => dead.includes(url!.slice(6)) && response.writeHead(504).end()
    expect((await fetchAll([...dead, await gateway.add(DOCUMENT)], [gateway])).at(-1)).toBe(DOCUMENT)
  })

  it('leaves the rest for another run when dead CIDs have used up its patience', async () => {
    const gateway = await start()
    const dead = await publish(gateway, 500)
    gateway.intercept = ({ url }) => dead.includes(url!.slice(6))
    const warnings: string[] = []
    const options = { timeoutMs: 200, patienceMs: 200, onWarning: (text: string) => warnings.push(text) }
    expect((await fetchAll(dead, [gateway], options)).filter(Boolean).length).toBeLessThan(70)
    expect(warnings).toEqual([expect.stringContaining('Sync again')])
  })

  it('stops with the reason of an abort', async () => {
    const gateway = await start()
    const controller = new AbortController()
    gateway.intercept = () => !controller.abort(new Error('enough'))
    await expect(fetchAll(await publish(gateway, 5), [gateway], { signal: controller.signal })).rejects.toThrow(
      'enough',
    )
  })
})

describe('where requests go', () => {
  it('has no retired gateway among its defaults', () => {
    expect(DEFAULT_GATEWAYS.filter((url) => /\/\/(ipfs\.io|dweb\.link)/.test(url))).toEqual([])
  })

  it('puts nothing but a CID in the URL', async () => {
    const gateway = await start()
    const cid = await gateway.addDirectory({ a: DOCUMENT })
    const texts = ['', '../api', `${cid}?x=1`, `${cid}#x`, `${cid}@x`, `${cid}/../../api`, `${cid}/%2e%2e/a`, `/${cid}`]
    for (const result of await fetchAll(texts, [gateway])) expect(result).toMatch(/^error/)
    expect(new Set(gateway.requests)).toEqual(new Set([`/ipfs/${cid}?format=raw`]))
  })

  it("keeps a gateway's path and key in requests and out of errors", async () => {
    const gateway = await start()
    const cid = await gateway.add(DOCUMENT)
    gateway.files.clear()
    expect(await fetchOne(cid, [{ url: `${gateway.url}/team/ipfs/?token=SECRET` }])).toBe(
      `error: ${gateway.url}: HTTP 404`,
    )
    expect(gateway.requests).toEqual([`/team/ipfs/${cid}?token=SECRET`])
  })

  it('follows a redirect within /ipfs/, and none to another server or path', async () => {
    const [gateway, other] = [await start(), await start()]
    const cid = await gateway.add(DOCUMENT)
    const redirected = (location: string) => {
      gateway.intercept = ({ url }, response) => url === `/ipfs/${cid}` && response.writeHead(302, { location }).end()
      return fetchOne(cid, [gateway])
    }
    expect(await redirected(`/ipfs/${cid}?moved`)).toBe(DOCUMENT)
    expect(await redirected(`/ipfs/${cid}`)).toMatch('redirects too often')
    expect(await redirected('/ipfs/../admin')).toMatch('redirects off the gateway')
    expect(await redirected(`${other.url}/ipfs/${cid}`)).toMatch('redirects off the gateway')
    expect(other.requests).toEqual([])
  })

  it.each([
    ['https://bafkqaaa.ipfs.gateway.invalid/', true],
    ['http://bafkqaaa.ipfs.gateway.invalid/', false],
    ['https://bafkqaaa.ipfs.gateway.invalid:8443/', false],
    ['https://bafkqaaa.ipfs.gateway.invalid.other.invalid/', false],
    ['https://admin.gateway.invalid/ipfs/bafkqaaa', false],
  ])("takes %s for the gateway's own subdomain: %s", (location, allowed) => {
    expect(staysOnGateway(new URL('https://gateway.invalid'), '/ipfs/', new URL(location))).toBe(allowed)
  })
})
