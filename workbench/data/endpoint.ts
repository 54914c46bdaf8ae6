import type { Status } from '../../src/library/status.js'
import type { ShippedQuery } from '../../src/queries/shipped.js'
import { type Answer, type Row, readAnswer } from './answer.js'
import { currentView } from './route.js'
import { askForToken, currentToken } from './token.js'

/** The parameters of one request to `/sparql`. */
export type Question = Record<string, string>

const ANSWERS = 'application/sparql-results+json, application/n-triples'

let shipped: ShippedQuery[] | undefined

/** Paths are relative, so that the workbench also works behind a proxy that adds a folder. */
async function request(path: string, init: RequestInit = {}, accept = 'application/json'): Promise<Response> {
  const token = currentToken()
  const headers = { accept, ...(token && { authorization: `Bearer ${token}` }) }
  const response = await fetch(path, { ...init, headers }).catch((error: unknown) => {
    if (init.signal?.aborted) throw error
    throw new Error('The server does not answer. Check that "stakegraph serve" is still running.')
  })
  if (response.status === 401) {
    if (token === currentToken()) await askForToken()
    return request(path, init, accept)
  }
  if (!response.ok) throw new Error((await response.text()).trimEnd() || `The server answered ${response.status}.`)
  return response
}

function post(question: Question, accept: string, signal: AbortSignal | null = null): Promise<Response> {
  const body = new URLSearchParams({ ...currentView(), ...question })
  return request('sparql', { method: 'POST', body, signal }, accept)
}

export async function ask(question: Question, signal?: AbortSignal): Promise<Answer> {
  return readAnswer(await post(question, ANSWERS, signal))
}

/** For the workbench's own small queries. They are never aborted, which would cost the server a warm worker. */
export async function select(query: string): Promise<Row[]> {
  return (await ask({ query })).rows
}

export async function fetchFile(question: Question, format: string): Promise<Blob> {
  return (await post({ ...question, format }, '*/*')).blob()
}

export async function fetchStatus(): Promise<Omit<Status, 'store'>> {
  return (await request('status')).json()
}

export async function fetchQueries(): Promise<ShippedQuery[]> {
  shipped ??= (await (await request('queries')).json()) as ShippedQuery[]
  return shipped
}
