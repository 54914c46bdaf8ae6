/** What the user allows one call of a tool. Its arguments can ask for less, never for more. */
export interface Bounds {
  maxRows: number
  /** Of the reply's whole text, in UTF-8. */
  maxBytes: number
  /** In seconds, waiting included. */
  timeout: number
  maxQuads: number
}
