import type { Feed } from '../../feed.js'
import type { Named } from '../failures.js'
import type { Run } from '../run.js'
import { connectNode, openNodeFeed } from './from-node.js'
import type { NodeTarget } from './source.js'

/** A feed that opens in its first step, so that a node that is down when a follower starts is an outage like any. */
export function nodeFeedForLater(run: Run, target: NodeTarget, named: Named): Feed {
  let feed: Feed | undefined
  return {
    interval: 1,
    async prepare(failed) {
      if (feed) await feed.prepare(failed)
      else await connectNode(run, target).head()
    },
    async step() {
      feed ??= await openNodeFeed(run, target)
      await feed.step()
    },
    report: () => feed?.report() ?? { ...named, block: undefined, events: 0 },
  }
}
