import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { resource } from '../rdf/iris.js'
import { TermKind } from './schema.js'

// Triples nest to any depth, and each level could triple the label's length.
const MAX_PART = 300

interface Part {
  kind: number
  label: string
}

function shorten(label: string): string {
  return label.length <= MAX_PART ? label : `${label.slice(0, MAX_PART - 1).replace(/[\ud800-\udbff]$/, '')}…`
}

export function counterLabel(label: string): string {
  return `not (${label})`
}

/** "subject predicate object", with a nested triple in parentheses. */
export function readTripleLabel({ connection }: Writer, ids: readonly number[]): string {
  const parts = ids.map((id) => connection.get<Part>('SELECT kind, label FROM term WHERE id = ?', id)!)
  return parts.map(({ kind, label }) => (kind === TermKind.triple ? `(${shorten(label)})` : shorten(label))).join(' ')
}

/** Brings up to date the label of every triple that uses this term, however deeply. */
export function relabelTriples(writer: Writer, source: Source, term: number): void {
  const { connection, changes } = writer
  const pending = [term]
  const relabel = (id: number, label: string): void => {
    const key = connection.value<string>(
      'UPDATE term SET label = ? WHERE id = ? AND label <> ? RETURNING key',
      label,
      id,
      label,
    )
    if (key === undefined) return
    changes.touch(resource(source.iri, 'term', key))
    pending.push(id)
  }
  // Labels are bounded, so this ends even on forged logs whose triples contain each other.
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    const users = connection.all<Record<'term' | 'subject' | 'predicate' | 'object' | 'counter', number>>(
      'SELECT term, subject, predicate, object, counter FROM triple WHERE subject = ? OR predicate = ? OR object = ?',
      id,
      id,
      id,
    )
    for (const triple of users) {
      const label = readTripleLabel(writer, [triple.subject, triple.predicate, triple.object])
      relabel(triple.term, label)
      relabel(triple.counter, counterLabel(label))
    }
  }
}
