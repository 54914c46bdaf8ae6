/** Part of a written answer. */
export type Piece = string | Uint8Array

export function bytesOf(piece: Piece): Uint8Array {
  return typeof piece === 'string' ? Buffer.from(piece) : piece
}

/** Unlike `Buffer.concat`, it shares its memory with nothing, so it can pass to another thread or a Parquet reader. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, { length }) => size + length, 0))
  let at = 0
  for (const part of parts) {
    whole.set(part, at)
    at += part.length
  }
  return whole
}
