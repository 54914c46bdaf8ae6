import type { Applies } from './mapping.js'

/** Records of one shape in the store, and how many of them have each field. */
export interface FieldUsage {
  applies: Applies
  records: number
  fields: Record<string, number>
}

/** Counts JSON objects or CSV rows by their set of keys. */
export class KeyUsage {
  readonly #shapes = new Map<string, number>()

  add(keys: readonly string[]): void {
    const shape = JSON.stringify(keys.toSorted())
    if (keys.length > 0) this.#shapes.set(shape, (this.#shapes.get(shape) ?? 0) + 1)
  }

  list(): FieldUsage[] {
    return [...this.#shapes].map(([shape, records]) => {
      const jsonKeys: string[] = JSON.parse(shape)
      return { applies: { jsonKeys }, records, fields: Object.fromEntries(jsonKeys.map((key) => [key, records])) }
    })
  }
}
