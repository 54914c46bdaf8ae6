import type { IncomingMessage, ServerResponse } from 'node:http'
import { checkHost, checkOrigin, checkToken } from './access.js'
import type { Exchange } from './exchange.js'
import type { Settings } from './options.js'
import { Parameters } from './parameters.js'
import { quoted, Refusal } from './responses.js'
import { workbenchFile } from './workbench.js'

export interface Route {
  /** Whether it takes a POST, besides GET, HEAD and OPTIONS. */
  post?: boolean
  answer(exchange: Exchange): unknown
}

const MAX_URL_LENGTH = 65_536

/** Lets a request in or throws the reason, and has its route or the workbench answer it. */
export async function route(
  request: IncomingMessage,
  response: ServerResponse,
  routes: ReadonlyMap<string, Route>,
  settings: Settings,
): Promise<void> {
  const { url = '', method = '' } = request
  // `query --endpoint` knows by this that lenses work here.
  response.setHeader('server', 'Stakegraph')
  response.setHeader('x-content-type-options', 'nosniff')
  response.setHeader('vary', 'Accept, Origin')
  checkHost(request, settings)
  checkOrigin(request, response, settings)
  if (url.length > MAX_URL_LENGTH) {
    throw new Refusal(414, `The URL is over ${MAX_URL_LENGTH} characters. Send the query as a POST.`)
  }
  const [, path = '', search = ''] = /^([^?]*)\??(.*)$/s.exec(url)!
  const found = routes.get(path.replace(/\/$/, ''))
  const file = found ? undefined : workbenchFile(path)
  if (!found && !file) throw new Refusal(404, `There is nothing at ${quoted(path)}. Queries go to /sparql.`)

  const methods = ['GET', 'HEAD', ...(found?.post ? ['POST'] : []), 'OPTIONS']
  const allow = methods.join(', ')
  if (!methods.includes(method)) throw new Refusal(405, `This server is read-only: ${path} takes ${allow}.`, { allow })
  // A browser sends no token with its preflight, or for the page that asks for the token.
  if (method === 'OPTIONS') return void response.writeHead(204, { allow }).end()
  if (file) return void response.writeHead(200, { ...file.headers, 'content-length': file.body.length }).end(file.body)

  checkToken(request, settings)
  const gone = new AbortController()
  response.once('close', () => gone.abort())
  await found!.answer({ request, response, parameters: new Parameters(search), signal: gone.signal })
}
