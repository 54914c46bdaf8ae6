// Preloaded into the command under test. Sends each origin in REHEARSAL_ROUTES to its imitation, and refuses all others.
const routes = new Map<string, string>(Object.entries(JSON.parse(process.env.REHEARSAL_ROUTES ?? '{}')))
const send = globalThis.fetch

globalThis.fetch = async (input, init) => {
  const { origin, pathname, search } = new URL(input instanceof Request ? input.url : input)
  const route = routes.get(origin)
  if (route === undefined) {
    process.stderr.write(`\nNot imitated: ${origin}\n`)
    throw new TypeError('fetch failed', { cause: new Error(`the rehearsal has no imitation of ${origin}`) })
  }
  const target = route + pathname + search
  // A redirect that fetch followed by itself would pass by this check.
  return send(input instanceof Request ? new Request(target, input) : target, { ...init, redirect: 'manual' })
}
