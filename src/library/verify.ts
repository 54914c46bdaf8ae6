import { messageOf, refuse, StakegraphError } from '../errors.js'
import { reading } from '../graph/snapshot.js'
import { writing } from '../graph/writing.js'
import { option } from '../option-names.js'
import type { LongCall, Warned } from '../progress.js'
import type { Findings, Verification } from '../protocol.js'
import { protocolNamed } from '../protocols.js'
import type { Connection } from '../store/connection.js'
import { END_OF_BLOCK, listSources, type Source, saveSource, sourceName } from '../store/sources.js'
import { compareChains } from '../sync/node/fork.js'
import { savedUrls } from '../sync/node/urls.js'
import { linkAbort } from '../transport/http/linked-abort.js'
import { headersOf } from '../transport/http/options.js'
import { RpcClient, type RpcOptions } from '../transport/rpc/client.js'

export interface VerifyOptions extends LongCall, Warned {
  /** Every record, in place of a sample. */
  all?: boolean | undefined
  /** How many records of each kind to pick at random from each source. Default 200. */
  sample?: number | undefined
  /** JSON-RPC URLs, in place of those that the sources were synced from. */
  rpc?: string | readonly string[] | undefined
  /** "Name: value", sent to `rpc`. */
  header?: string | readonly string[] | undefined
}

export interface SourceVerification extends Verification {
  name: string
  iri: string
  /** The source's cursor, at which the contract was asked. */
  block: number
  /** What could not be compared, and what may explain a difference. */
  notes: string[]
}

export interface VerifyReport {
  /** True when no verified source differs. */
  ok: boolean
  sources: SourceVerification[]
  /** Sources that no node was at hand for. */
  skipped: { name: string; reason: string }[]
}

const DEFAULT_SAMPLE = 200
const LAG_RETRIES = 3

/** Compares one snapshot of the store with the contracts. It takes no lock for that, so a sync may run meanwhile. */
export async function verifyStore(directory: string, options: VerifyOptions): Promise<VerifyReport> {
  const { all = false, sample = DEFAULT_SAMPLE, onProgress } = options
  const [given, headers] = [[options.rpc ?? []].flat(), headersOf(options.header)]
  if (all && options.sample !== undefined) refuse(`Give ${option('all')} or ${option('sample')}, not both.`)
  if (given.length === 0 && Object.keys(headers).length > 0)
    refuse(`${option('header')} needs ${option('rpc')}: the node to send it to.`)

  const { controller, release } = linkAbort(options.signal)
  const { signal } = controller
  const report: VerifyReport = { ok: true, sources: [], skipped: [] }
  const settled = new Map<SourceVerification, object>()
  await reading(directory, async (connection) => {
    for (const source of listSources(connection)) {
      const nodes = given.length > 0 ? given : (savedUrls(source) ?? [])
      const client = (more?: RpcOptions): RpcClient => new RpcClient(nodes, { signal, headers, ...more })
      const reason = await reasonToSkip(source, nodes.length > 0 ? client() : undefined)
      if (reason) report.skipped.push({ name: sourceName(source), reason })
      else {
        const { settled: settings, ...found } = await verifySource(connection, source, client, {
          all,
          sample,
          signal,
          onProgress,
        })
        report.sources.push(found)
        if (settings) settled.set(found, settings)
      }
    }
  }).finally(() => {
    release()
    controller.abort()
  })
  for (const [found, settings] of settled) found.notes.push(await saveSettled(directory, found.iri, settings))
  if (report.sources.length === 0) {
    const reasons = report.skipped.map(({ name, reason }) => `${name}: ${reason}`)
    refuse(`Nothing was verified. ${reasons.join(' ') || 'The store has no source: run `stakegraph sync` first.'}`)
  }
  return { ...report, ok: report.sources.every(({ differences }) => differences.length === 0) }
}

/** Gives a note on how it went. A store that cannot be written to has been verified all the same. */
async function saveSettled(directory: string, iri: string, settings: object): Promise<string> {
  try {
    await writing(directory, async ({ connection, changes }) => {
      const source = listSources(connection).find((other) => other.iri === iri)
      if (source) saveSource(connection, { ...source, settings: { ...source.settings, ...settings } })
      changes.touchAll()
    })
    return 'The rounding is saved, and queries use it from now on.'
  } catch (error) {
    if (!(error instanceof StakegraphError)) throw error
    return `The rounding could not be saved. ${messageOf(error)}`
  }
}

async function reasonToSkip(source: Source, rpc: RpcClient | undefined): Promise<string | undefined> {
  if (source.settings.network === 'sample') return 'It is a recording of a chain that no node serves.'
  if (!source.cursor) return 'No block of it is synced yet.'
  if (!rpc) return `No node is saved for it. Give ${option('rpc')}.`
  const chainId = await rpc.chainId()
  if (chainId === source.chainId) return undefined
  return `It is on chain ${source.chainId}, and the node serves chain ${chainId}. Check ${option('rpc')}.`
}

async function verifySource(
  connection: Connection,
  source: Source,
  client: (options?: RpcOptions) => RpcClient,
  options: { all: boolean; sample: number } & LongCall,
): Promise<SourceVerification & Pick<Findings, 'settled'>> {
  const { block, log } = source.cursor!
  const rpc = client()
  const verify = await protocolNamed(source.protocol).verifier()
  const hash = await syncedHash(connection, source, rpc, options)
  const found = await verify(connection, source, rpc, options).catch(async (error) => {
    options.signal?.throwIfAborted()
    const mayBePruned = error instanceof StakegraphError && error.code === 'network'
    throw mayBePruned && (await isPruned(source, client({ retries: 1 }))) ? pruned(source, error) : error
  })
  // The calls name the block by its number, so it must still be the same block.
  if ((await syncedHash(connection, source, rpc, options)) !== hash) throw reorganised(source)

  const notes = found.notes ?? []
  if (found.differences.length > 0 && source.settings.api) {
    notes.push(`An API is read over some time, so records that changed near block ${block} may differ without fault.`)
  } else if (found.differences.length > 0 && log !== END_OF_BLOCK) {
    notes.push(`Its logs came from a file, which may have ended in the middle of block ${block}.`)
  }
  return { name: sourceName(source), iri: source.iri, block, ...found, notes }
}

/** The hash of the synced block, once the node has shown that it is on the store's chain. */
async function syncedHash(
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  { signal }: LongCall,
): Promise<string> {
  const { block } = source.cursor!
  let synced = await rpc.block(block)
  // One server behind a load balancer may lag for a moment.
  for (let attempt = 1; !synced && attempt <= LAG_RETRIES; attempt++) {
    await rpc.rest(1, signal)
    synced = await rpc.block(block)
  }
  if (!synced) {
    throw new StakegraphError(
      'network',
      `The node is at block ${await rpc.head()}, and ${sourceName(source)} is synced to block ${block}. If the chain ` +
        `was reorganised, run \`stakegraph sync\` first. If the node lags, wait or give another with ${option('rpc')}.`,
    )
  }
  if ((await compareChains(connection, source, rpc, block)).kind === 'forked') throw reorganised(source)
  return synced.hash
}

// Providers word it in many ways. What they share is that the same call works at the newest block.
async function isPruned({ contract, cursor }: Source, rpc: RpcClient): Promise<boolean> {
  const answers = (block?: number): Promise<boolean> =>
    rpc.calls([{ to: contract, data: '0x' }], block).then(
      () => true,
      () => false,
    )
  return !(await answers(cursor!.block)) && (await answers())
}

function pruned(source: Source, cause: unknown): StakegraphError {
  return new StakegraphError(
    'network',
    `The node no longer has the state of block ${source.cursor!.block}, to which ${sourceName(source)} is synced. ` +
      `Run \`stakegraph sync\` and verify at once, or give an archive node with ${option('rpc')}.`,
    { cause },
  )
}

function reorganised(source: Source): StakegraphError {
  return new StakegraphError(
    'input',
    `Block ${source.cursor!.block}, to which ${sourceName(source)} is synced, is no longer on the node's chain: it ` +
      'was reorganised. Run `stakegraph sync`, which rolls back, and verify again.',
  )
}
