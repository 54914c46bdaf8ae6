import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import { iriOf, type Term } from '../../rdf/terms.js'
import type { RemoteStore } from '../remote-store.js'
import type { Load, PushState } from '../state.js'
import { partName, receiptGraph, receiptSubject } from './names.js'

const MAX_NAMED = 10
const AFRESH = `write the files again with ${option('reset')}, or push with ${option('reset')} to do without them`

/**
 * Refuses to go on from files unless the other store holds just what they do: receipts show that every part was
 * loaded, and counts that nothing was lost or was there before. With `reset`, the `ours` graphs are about to be dropped.
 */
export async function confirmLoads(
  state: PushState,
  remote: RemoteStore,
  ours: readonly Term[],
  reset: boolean,
): Promise<void> {
  const loads = state.loads()
  for (const load of loads) {
    const counts = state.countsOf(load.id)
    if (counts.size > 0 && !ours.some((graph) => counts.has(graph))) continue
    const receipts = receiptGraph(load.id)
    const due = [...counts].filter(([graph]) => !(reset && ours.includes(graph)))
    if (load.stage === 'done') {
      if (!(await remote.holds(receipts))) continue
      // Where newer files have replaced these, and are yet to be checked, their counts will tell.
      const replaced = counts.size === 0 && loads.some(({ stage }) => stage === 'written')
      if (due.length > 0 || !(reset || replaced))
        refuse(
          `The files of ${load.folder} were loaded into ${remote.name} after a later push, so it ` +
            `may hold old statements. To start afresh, ${AFRESH}.`,
        )
    } else if (load.stage === 'written' && due.length > 0) {
      await checkReceipts(remote, load)
      await checkCounts(remote, due)
    }
    // What was not checked must be dropped, even if this push is killed first.
    if (reset) state.beginDrop(ours)
    state.setStage(load.id, 'confirmed')
    await remote.drop(receipts)
    state.setStage(load.id, 'done')
  }
}

async function checkReceipts(remote: RemoteStore, { id, parts, folder }: Load): Promise<void> {
  const all = Array.from({ length: parts }, (_, i) => i + 1)
  const found = await remote.count(receiptGraph(id))
  if (found >= parts) return
  if (found === 0)
    refuse(
      `${remote.name} has loaded none of the files in ${folder}, so nothing was pushed. Load them and push again. ` +
        `If they are gone, ${AFRESH}.`,
    )
  const loaded = await remote.subjects(receiptGraph(id))
  const missing = all.filter((part) => !loaded.has(receiptSubject(id, part))).map((part) => partName(id, part))
  refuse(
    `${remote.name} has loaded only ${found} of the ${parts} files in ${folder}, so nothing was pushed. Wait for the ` +
      `loader, or look at its errors and load the rest, and push again. Missing:${listed(missing)}`,
  )
}

async function checkCounts(remote: RemoteStore, counts: readonly [Term, number][]): Promise<void> {
  const wrong: string[] = []
  for (const [graph, quads] of counts) {
    const found = await remote.count(graph)
    if (found !== quads) wrong.push(`${iriOf(graph)} has ${found} statements there, and ${quads} in the files`)
  }
  if (wrong.length === 0) return
  refuse(
    `${remote.name} does not hold just what the files do, so nothing was pushed:${listed(wrong)}\n` +
      'With too many, the graph was not empty: delete it there and load the files again. With too few, wait for the ' +
      `loader or load them again. Or send these graphs afresh: push with ${option('reset')}, and ${option('graph')} for each.`,
  )
}

function listed(lines: readonly string[]): string {
  const rest = lines.length > MAX_NAMED ? [`and ${lines.length - MAX_NAMED} more`] : []
  return [...lines.slice(0, MAX_NAMED), ...rest].map((line) => `\n  ${line}`).join('')
}
