const IRI = '<[^<>\\s]*>'
const NODE = `(?:${IRI}|_:\\S+)`
const LITERAL = `".*"(?:@[\\w-]+|\\^\\^${IRI})?`
// Four terms and no dot. Three could be the start of Turtle.
const QUAD_WITHOUT_DOT = new RegExp(`^${NODE}[ \\t]+${IRI}[ \\t]+(?:${NODE}|${LITERAL})[ \\t]+${IRI}$`, 's')
const STATEMENT = new RegExp(`^${NODE}[ \\t]*${IRI}[ \\t]*\\S.*\\.$`)
const SPANS_LINES = /^@?(?:prefix|base)\b|[\s>"][;,{[(]$|>\s*(?:"""|''')/i

/** Whether the text starts as NextGraph's `rdf_dump` does. */
export function isDump(head: string): boolean {
  const line = /^[ \t]*([^\s#][^\r\n]*)/m.exec(head)?.[1] ?? ''
  // A first line that goes on past the head is told by its subject alone.
  return QUAD_WITHOUT_DOT.test(line.trimEnd()) || (line.startsWith('<did:ng:') && head.endsWith(line))
}

/** Whether Turtle is written with one statement a line and no directive, as DBpedia's `.ttl` dumps are. */
export function isLineBased(head: string): boolean {
  // The head may end inside a line, so that is left out.
  const lines = head.match(/^[ \t]*[^\s#].*(?=[\r\n]|(?<=\.)$)/gm) ?? []
  const whole = lines.filter((line) => STATEMENT.test(line.trim())).length
  return whole > 0 && whole * 2 >= lines.length && !lines.some((line) => SPANS_LINES.test(line.trim()))
}

/** A dump as N-Quads: each line gets the dot that it lacks. A line break inside a literal is escaped there. */
export async function* withDots(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  // The first and the last character of the line so far, white space aside.
  let [first, last] = ['', '']
  const end = (): string => (first === '' || first === '#' || last === '.' ? '' : ' .')
  for await (const chunk of chunks) {
    yield chunk.replace(/[^\r\n]+|[\r\n]/g, (piece) => {
      if (piece === '\n' || piece === '\r') {
        const dot = end()
        first = last = ''
        return dot + piece
      }
      const bare = piece.trim()
      first ||= bare.slice(0, 1)
      last = bare.slice(-1) || last
      return piece
    })
  }
  yield end()
}
