import type { IncomingMessage, ServerResponse } from 'node:http'
import { type ImporterOptions, importer } from 'ipfs-unixfs-importer'
import { type Loopback, startLoopback } from './loopback.js'

type Content = string | Uint8Array

export interface TestGateway extends Loopback {
  /** What `/ipfs/CID` serves. Set or delete entries to publish, forge or lose a document. */
  files: Map<string, Content>
  /** What `/ipfs/CID?format=raw` serves. */
  blocks: Map<string, Content>
  /** The path and query of every request so far. */
  requests: string[]
  /** Sees each request first. Returns true if it has dealt with it. */
  intercept?: ((request: IncomingMessage, response: ServerResponse) => unknown) | undefined
  /** Publishes a file and gives the CID that the reference importer computes. By default that is a raw CIDv1. */
  add(content: Content, options?: ImporterOptions): Promise<string>
  addDirectory(files: Record<string, Content>, options?: ImporterOptions): Promise<string>
}

export async function startGateway(documents: Iterable<readonly [string, Content]> = []): Promise<TestGateway> {
  const files = new Map(documents)
  const blocks = new Map<string, Content>()
  const requests: string[] = []
  const server = await startLoopback(async (request, response) => {
    requests.push(request.url!)
    if (await gateway.intercept?.(request, response)) return
    const { pathname, searchParams } = new URL(request.url!, server.url)
    const content = (searchParams.get('format') === 'raw' ? blocks : files).get(pathname.split('/ipfs/')[1] ?? '')
    response.writeHead(content === undefined ? 404 : 200).end(content)
  })

  async function publish(entries: { path?: string; content: Uint8Array }[], options?: ImporterOptions) {
    const store = {
      async put(cid: object, block: unknown) {
        blocks.set(cid.toString(), block as Uint8Array)
        return cid
      },
    }
    let root = ''
    for await (const { cid } of importer(entries, store as never, options)) root = cid.toString()
    return root
  }

  const gateway: TestGateway = {
    ...server,
    files,
    blocks,
    requests,
    async add(content, options) {
      const cid = await publish([{ content: Buffer.from(content) }], options)
      files.set(cid, content)
      return cid
    },
    addDirectory(contents, options) {
      const entries = Object.entries(contents).map(([path, content]) => ({ path, content: Buffer.from(content) }))
      return publish(entries, { ...options, wrapWithDirectory: true })
    },
  }
  return gateway
}
