/** A signal that aborts with any of its parents, until it is released. */
export interface LinkedAbort {
  controller: AbortController
  release(): void
}

// One listener a parent, however many requests are in flight: Node warns of a leak from the eleventh.
const CHILDREN = new WeakMap<AbortSignal, Set<AbortController>>()

/** In place of `AbortSignal.any`, which in Node 20 leaves an entry in each parent for as long as that lives. */
export function linkAbort(...given: (AbortSignal | undefined)[]): LinkedAbort {
  const controller = new AbortController()
  const parents = given.filter((parent) => parent !== undefined)
  for (const parent of parents) {
    if (parent.aborted) controller.abort(parent.reason)
    else childrenOf(parent).add(controller)
  }
  return {
    controller,
    release() {
      for (const parent of parents) CHILDREN.get(parent)?.delete(controller)
    },
  }
}

function childrenOf(parent: AbortSignal): Set<AbortController> {
  const known = CHILDREN.get(parent)
  if (known) return known
  const children = new Set<AbortController>()
  CHILDREN.set(parent, children)
  parent.addEventListener('abort', () => {
    for (const child of children) child.abort(parent.reason)
  })
  return children
}
