import type { Connection } from '../../store/connection.js'
import { makeAllDue, readDocumentSetting, saveDocumentSetting } from '../../store/documents.js'
import { isPlainUrl } from '../../transport/http/plain-url.js'
import { ServiceUrl } from '../../transport/http/service-url.js'
import { DEFAULT_GATEWAY_WORD } from '../options.js'

/**
 * The user's own gateways: those given, which are then remembered, or else those remembered. Undefined stands for the
 * defaults. Empty when none could be saved: someone who chose a private gateway does not expect a public one.
 */
export function ownGateways(connection: Connection, given: readonly string[]): readonly string[] | undefined {
  if (given.length === 0) return readDocumentSetting(connection, 'ownGateways')
  const own = given[0] === DEFAULT_GATEWAY_WORD ? undefined : given
  saveDocumentSetting(connection, 'ownGateways', own?.filter(isPlainUrl))
  return own
}

/** What other gateways did not have says nothing of a new one, so it makes every document due. */
export function noteGateways(connection: Connection, urls: readonly string[]): void {
  const names = urls.map((url) => (isPlainUrl(url) ? url : new ServiceUrl(url, 'The IPFS gateway').name))
  const last = readDocumentSetting(connection, 'lastGateways') ?? []
  if (names.some((name) => !last.includes(name))) makeAllDue(connection)
  saveDocumentSetting(connection, 'lastGateways', names)
}
