import type { Quad, Term } from '../rdf/terms.js'
import { allows, type Keys } from '../store/quads/pattern.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import { withQuad } from './fingerprint.js'
import type { Entry, PushState } from './state.js'

/** How one subject in one graph differs from what was pushed. */
export interface Difference {
  /** What the other store should hold. */
  entry: Entry
  quads: Quad[]
  /** What it holds that has to be deleted first. */
  stale: Entry | undefined
}

export function differences(reader: QuadReader, graphs: Keys, state: PushState, subjects: Term[]): Difference[] {
  const here = new Map(subjects.map((subject) => [subject, new Map<Term, Map<string, Quad>>()]))
  for (const quad of reader.scan({ s: new Set(subjects), g: graphs })) {
    const ofSubject = here.get(quad[0])!
    if (!ofSubject.has(quad[3])) ofSubject.set(quad[3], new Map())
    ofSubject.get(quad[3])!.set(quad[1] + quad[2], quad)
  }
  const volatiles = reader.volatile({ derived: false })
  return [...here].flatMap(([subject, ofSubject]) => {
    const pushed = state.entriesOf(subject).filter(({ graph }) => allows(graphs, graph))
    return [...new Set([...ofSubject.keys(), ...pushed.map(({ graph }) => graph)])].flatMap((graph): Difference[] => {
      const quads = [...(ofSubject.get(graph)?.values() ?? [])]
      const hash = quads.reduce(withQuad, 0)
      const before = pushed.find((entry) => entry.graph === graph)
      if (before?.hash === hash && before.sure) return []
      const volatile = quads.filter(([, predicate]) => volatiles.has(predicate)).reduce(withQuad, 0)
      const entry = { subject, graph, hash, volatile, quads: quads.length, sure: 1 }
      // Some of these very statements may have arrived before a kill. Adding them again does no harm.
      return [{ entry, quads, stale: before?.hash === hash ? undefined : before }]
    })
  })
}
