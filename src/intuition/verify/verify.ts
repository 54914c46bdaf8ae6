import { chunked } from '../../chunked.js'
import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { LongCall } from '../../progress.js'
import type { Difference, Findings } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { type Check, Checks } from './checks.js'
import { compareFees } from './fees.js'
import { Rows } from './rows.js'
import { V1, V2, type Views, wordOf } from './views.js'

const PAGE_CALLS = 200
const PAGES_IN_FLIGHT = 4
/** Past this many, the list is of no use and the rest of the calls would be wasted. */
const MAX_DIFFERENCES = 1000

/** Compares one source with the contract's view functions at the source's cursor. */
export async function verify(
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  { all, sample, signal, onProgress }: { all: boolean; sample: number } & LongCall,
): Promise<Findings> {
  const ask = (calls: readonly string[]): Promise<(string | undefined)[]> =>
    rpc.calls(
      calls.map((data) => ({ to: source.contract, data })),
      source.cursor!.block,
    )
  const rows = new Rows(connection, source, all ? undefined : sample)
  const { views, count } = await readCount(rows.anyKey(), ask, source)
  const notes: string[] = []
  // By subject and field: a sample may come upon one position twice.
  const found = new Map<string, Difference>()

  const created = rows.createdTerms(views.countsCounters)
  if (created !== count && views === V2 && (rows.beganWithMigration() || source.settings.api)) {
    notes.push(
      `The contract counts ${count} terms and the store ${created}. A migration sets that count by hand, so this ` +
        'alone is no difference.',
    )
  } else if (created !== count) {
    found.set('', { subject: source.iri, field: 'number of terms', stored: `${created}`, contract: `${count}` })
  }

  const fees = views === V2 ? await compareFees(connection, source, rpc) : undefined
  for (const difference of fees?.differences ?? []) found.set(difference.field, difference)
  notes.push(...(fees?.notes ?? []))

  const checks = new Checks(rows, views, source, all, fees?.parameters)
  const total = rows.total()
  for await (const differences of judged(checks, ask)) {
    signal?.throwIfAborted()
    for (const difference of differences) found.set(`${difference.subject} ${difference.field}`, difference)
    onProgress?.({ phase: 'verifying', unit: 'rows', done: checks.checked.terms + checks.checked.positions, total })
    if (found.size < MAX_DIFFERENCES) continue
    notes.push(`It stopped after ${MAX_DIFFERENCES} differences.`)
    break
  }
  const differences = [...found.values()].slice(0, MAX_DIFFERENCES)
  return { checked: checks.checked, differences, notes: [...notes, ...limits(checks)], settled: fees?.settled }
}

/** The contract's number of terms. A term's id tells the family; without one, the function that answers does. */
async function readCount(
  key: string | undefined,
  ask: (calls: readonly string[]) => Promise<(string | undefined)[]>,
  source: Source,
): Promise<{ views: Views; count: number }> {
  for (const views of key === undefined ? [V2, V1] : [key.startsWith('0x') ? V2 : V1]) {
    const count = wordOf((await ask([views.count()]))[0])
    if (count !== undefined) return { views, count: Number(count) }
  }
  refuse(`${source.contract} does not answer as a MultiVault at block ${source.cursor!.block}. Check ${option('rpc')}.`)
}

/** The differences of each page of checks, in order, with a few pages in flight. */
async function* judged(
  checks: Iterable<Check>,
  ask: (calls: readonly string[]) => Promise<(string | undefined)[]>,
): AsyncGenerator<Difference[]> {
  const pending: Promise<Difference[]>[] = []
  for (const page of chunked(checks, PAGE_CALLS)) {
    const differences = ask(page.map(({ data }) => data)).then((answers) =>
      page.flatMap((check, i) => check.judge(answers[i])),
    )
    // It may fail while an earlier page is awaited.
    differences.catch(() => {})
    if (pending.push(differences) === PAGES_IN_FLIGHT) yield await pending.shift()!
  }
  for (const differences of pending) yield await differences
}

function limits({ partly }: Checks): string[] {
  const notes = [
    [partly.inexact, 'are marked sg:inexact: their assets and prices were checked only for being too high.'],
    [partly.withoutAssets, 'have no assets to compare, because the API gives none.'],
    [partly.migrated, 'were filled by a migration, so their positions need not add up to their shares.'],
  ] as const
  return notes.filter(([vaults]) => vaults > 0).map(([vaults, limit]) => `${vaults} vaults ${limit}`)
}
