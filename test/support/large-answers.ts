import { onTestFinished, vi } from 'vitest'

const numbers = (count) => Array.from({ length: count }, (_, i) => i).join(' ')
const FILLER = 'x'.repeat(8000)

/** About 24 MB, which is more than the buffers of a worker and a socket hold. Oxigraph answers it. */
export const LARGE = `SELECT ?n ?text { VALUES ?n { ${numbers(3000)} } BIND ("${FILLER}" AS ?text) }`
export const LARGE_CSV = `n,text\r\n${Array.from({ length: 3000 }, (_, n) => `${n},${FILLER}\r\n`).join('')}`

/** More rows of the sample than anyone can read. SQLite gives them. */
export const ENDLESS = 'SELECT * { ?s ?p ?o . ?a ?b ?c }'

/** Gives a function that lets seconds pass at once, so that a time limit ends exactly when the test is ready for it. */
export function fastClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true })
  onTestFinished(() => void vi.useRealTimers())
  return (seconds) => vi.advanceTimersByTime(seconds * 1000)
}
