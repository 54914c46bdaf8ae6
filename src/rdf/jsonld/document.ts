import { messageOf, StakegraphError } from '../../errors.js'
import type { Term, Triple } from '../terms.js'
import { type Diagnostic, quoted } from './diagnostics.js'
import { expand } from './expand.js'
import { expandPlain } from './expand-plain.js'
import { asArray, type Json } from './json.js'
import { checkLimit } from './limits.js'
import { toStatements } from './statements.js'

export interface DocumentStatements {
  statements: Triple[]
  diagnostics: Diagnostic[]
}

/** Refuses a document past the limits, before anything recurses into it. */
function checkSize(document: Json): void {
  let [values, contexts, inline, scoped] = [0, 0, 0, false]
  const visit = (json: Json, depth: number, inContext: boolean): void => {
    checkLimit('values', ++values)
    if (typeof json !== 'object' || json === null) return
    checkLimit('levels of nesting', depth)
    for (const child of Array.isArray(json) ? json : Object.values(json)) {
      visit(child, depth + 1, inContext || (!Array.isArray(json) && child === json['@context']))
    }
    if (Array.isArray(json) || !('@context' in json)) return
    const context = json['@context']
    contexts += asArray(context).length
    if (inContext) scoped = true
    else if (typeof context === 'object') inline += JSON.stringify(context).length
  }
  visit(document, 1, false)
  checkLimit('contexts', contexts)
  checkLimit('characters of inline context', inline)
  if (scoped) checkLimit('values under scoped contexts', values)
}

function refusal(error: unknown): Diagnostic {
  return error instanceof StakegraphError && error.code === 'limit'
    ? { code: 'too-large', message: `${error.message}, so it states nothing.` }
    : { code: 'invalid-jsonld', message: `The document states nothing: ${quoted(messageOf(error))}` }
}

/**
 * What a JSON-LD document from an untrusted author says about `owner` and the nodes nested in it, which become
 * `<owner/1>`, `<owner/2>` and so on. Synchronous for plain schema.org documents. Never throws, rejects or fetches.
 */
export function describeDocument(owner: Term, document: Json): DocumentStatements | Promise<DocumentStatements> {
  const diagnostics: Diagnostic[] = []
  const refuse = (error: unknown): DocumentStatements => ({
    statements: [],
    diagnostics: [...diagnostics, refusal(error)],
  })
  try {
    checkSize(document)
    const plain = expandPlain(document)
    if (plain) return { statements: toStatements(owner, plain, diagnostics), diagnostics }
    return expand(document, diagnostics)
      .then((expanded) => ({ statements: toStatements(owner, expanded, diagnostics), diagnostics }))
      .catch(refuse)
  } catch (error) {
    return refuse(error)
  }
}
