import type { Term } from '../../rdf/terms.js'
import type { Path } from '../../sparql/ast.js'
import { ANY, type Domain, domainOf, unite } from './domain.js'
import type { Needs, Scope } from './needs.js'

/** Whether the path matches a node to itself without any quad. */
export function isNullable(path: Path): boolean {
  if (typeof path === 'string' || path.path === '!') return false
  if ('items' in path) return path.path === '/' ? path.items.every(isNullable) : path.items.some(isNullable)
  return path.path === '*' || path.path === '?' || isNullable(path.item)
}

function hasNullablePart(path: Path): boolean {
  if (typeof path === 'string' || path.path === '!') return false
  return isNullable(path) || ('items' in path ? path.items : [path.item]).some(hasNullablePart)
}

/** The predicates that a path can use, or undefined for any. */
export function predicatesOf(path: Path): Set<Term> | undefined {
  if (typeof path === 'string') return new Set([path])
  if (path.path === '!') return undefined
  const parts = ('items' in path ? path.items : [path.item]).map(predicatesOf)
  return parts.includes(undefined) ? undefined : new Set(parts.flatMap((part) => [...part!]))
}

/** Walks property paths on disk, and needs every quad that it steps over. */
export class PathWalk {
  readonly #needs: Needs
  readonly #label: string
  readonly #scope: Scope

  constructor(needs: Needs, label: string, scope: Scope) {
    this.#needs = needs
    this.#label = label
    this.#scope = scope
  }

  /** The domains of the path's two ends. It walks from the end that has fewer values. */
  between(s: Domain, path: Path, o: Domain): [s: Domain, o: Domain] {
    const forward = s.keys !== undefined && (!o.keys || s.size <= o.size)
    const start = forward ? s : o
    if (!start.keys) {
      // With both ends open, a path of length zero matches every node in the graph.
      if (isNullable(path)) this.#needs.addAll(this.#label, this.#scope)
      else this.#whole(path)
      return [ANY, ANY]
    }
    if (hasNullablePart(path) && (this.#scope.named || !start.witnessed))
      this.#needs.witness(this.#label, start.keys, this.#scope)
    const reached = { ...this.#step(path, start, forward), witnessed: false }
    return forward ? [ANY, reached] : [reached, ANY]
  }

  #step(path: Path, from: Domain, forward: boolean): Domain {
    if (!from.keys) return this.#whole(path)
    if (typeof path === 'string') return this.#edges(domainOf(new Set([path])), from, forward)
    switch (path.path) {
      case '^':
        return this.#step(path.item, from, !forward)
      case '/':
        return (forward ? path.items : path.items.toReversed()).reduce(
          (at: Domain, item) => this.#step(item, at, forward),
          from,
        )
      case '|':
        return unite(path.items.map((item) => this.#step(item, from, forward)))
      case '!':
        return unite([
          ...(path.forward.length > 0 || path.backward.length === 0 ? [this.#edges(ANY, from, forward)] : []),
          ...(path.backward.length > 0 ? [this.#edges(ANY, from, !forward)] : []),
        ])
      case '?':
        return unite([from, this.#step(path.item, from, forward)])
      default:
        return this.#closure(path.item, from.keys, forward)
    }
  }

  #closure(path: Path, start: ReadonlySet<Term>, forward: boolean): Domain {
    const reached = new Set(start)
    for (let frontier = start; frontier.size > 0; ) {
      const { keys } = this.#step(path, domainOf(frontier), forward)
      if (!keys) return this.#whole(path)
      frontier = new Set([...keys].filter((term) => !reached.has(term)))
      for (const term of frontier) reached.add(term)
    }
    return domainOf(reached)
  }

  #edges(p: Domain, from: Domain, forward: boolean): Domain {
    const end = forward ? 'o' : 's'
    return this.#needs.add(this.#label, forward ? { s: from, p, o: ANY } : { s: ANY, p, o: from }, this.#scope, [end])[
      end
    ]
  }

  #whole(path: Path): Domain {
    const predicates = predicatesOf(path)
    if (!predicates) this.#needs.addAll(this.#label, this.#scope)
    for (const p of predicates ?? [])
      this.#needs.add(this.#label, { s: ANY, p: domainOf(new Set([p])), o: ANY }, this.#scope, [])
    return ANY
  }
}
