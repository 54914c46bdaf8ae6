import { abbreviate } from '../rdf/vocabulary.js'
import { type Applies, foldName, type Rule } from './mapping.js'

/** Where `rule` and another read the same field of the same records differently. Both still apply. */
export function conflictsOf(rule: Rule, rules: readonly Rule[]): string[] {
  const conflicts: string[] = []
  for (const other of rules.filter(({ name, applies }) => name !== rule.name && overlap(rule.applies, applies))) {
    const theirs = new Map([...other.properties].map(([field, property]) => [foldName(field), property]))
    for (const [field, property] of rule.properties) {
      const rival = theirs.get(foldName(field))
      if (rival === undefined || rival === property) continue
      conflicts.push(
        abbreviate(
          `Conflict: ${JSON.stringify(field)} is ${property} in "${rule.name}" and ${rival} in "${other.name}". Both are stated.`,
        ),
      )
    }
  }
  return conflicts
}

/** Two mappings for JSON keys always may: a record can have the keys of both. */
function overlap(a: Applies, b: Applies): boolean {
  return ('jsonKeys' in a && 'jsonKeys' in b) || JSON.stringify(a) === JSON.stringify(b)
}
