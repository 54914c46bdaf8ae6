import type { Quad } from '../terms.js'

/** The document is what `write` returns for each batch, then what `end` returns. The graph `''` is the default one. */
export interface RdfWriter {
  write(quads: readonly Quad[]): string
  end(): string
}
