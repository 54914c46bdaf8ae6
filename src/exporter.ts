/** One file of an export. Its content must be read before the next part is asked for. */
export interface Part {
  name: string
  /** The named graph that it holds, as a bare IRI. */
  graph?: string | undefined
  /** False when other parts follow. */
  isLast: boolean
  content: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>
}
