import { isUtf8 } from 'node:buffer'
import { createHash } from 'node:crypto'
import { isKnownVocabulary, readContext } from '../../mapping/context.js'
import { isValidIri } from '../../rdf/iris.js'
import { isOwnIri } from '../../rdf/jsonld/values.js'
import { OWN_IRIS } from '../../rdf/vocabulary.js'
import type { RecordFilter } from '../../store/sources.js'
import { type Attestation, bytesOf, hexOf } from '../records/records.js'
import { prefixOf } from './iris.js'

// A chain's prefix, then a uint32 counter from 1. On Linea the prefix is zero, so an id looks like a padded address.
const ATTESTATION_ID = /^0x[\da-f]{4}0{52}(?!0{8})[\da-f]{8}$/
const ADDRESS = /^0x(?:0{24})?([\da-f]{40})$/
const ACCOUNT_TEXT = /^(?:ethereum:|(?:did:pkh:)?eip155:\d+:)?(0x[\da-f]{40})$/i
const MAX_IRI_BYTES = 2048
const MAX_SPELLED_BYTES = 64

/** The bare IRI of what a subject's bytes name: an account, an attestation, an IRI, or else just those bytes. */
export function aboutOf(source: string, subject: string): string {
  if (ATTESTATION_ID.test(subject)) return prefixOf(source, 'attestation') + subject
  const bytes = bytesOf(subject)
  const text = bytes.length <= MAX_IRI_BYTES && isUtf8(bytes) ? bytes.toString() : ''
  const written = ACCOUNT_TEXT.exec(text)?.[1]
  if (written) return `ethereum:${written.toLowerCase()}`
  // Before addresses, because a URL may be 20 bytes long.
  if (isValidIri(text) && !isProtected(text)) return text
  const address = ADDRESS.exec(subject)?.[1]
  if (address) return `ethereum:0x${address}`
  const name = bytes.length > MAX_SPELLED_BYTES ? `sha256:${createHash('sha256').update(bytes).digest('hex')}` : subject
  return `${OWN_IRIS}subject:${name}`
}

/** An attestation may not describe our own resources, nor the terms of a vocabulary. */
function isProtected(iri: string): boolean {
  const vocabulary = readContext(iri.replace(/(?<=[/#])[\w-]+$/, ''))
  return (
    isOwnIri(iri) || /^https?:\/\/(www\.)?schema\.org\b/i.test(iri) || (!!vocabulary && isKnownVocabulary(vocabulary))
  )
}

/** The bytes that the subjects of a filter stand for. An address has two forms: 20 bytes, and padded to 32. */
export function subjectForms(subjects: readonly string[]): string[] {
  return subjects.flatMap((subject) => {
    if (!/^0x([\da-f]{2})+$/.test(subject)) return hexOf(Buffer.from(subject))
    const address = ATTESTATION_ID.test(subject) ? undefined : ADDRESS.exec(subject)?.[1]
    return address ? [`0x${address}`, `0x${address.padStart(64, '0')}`] : subject
  })
}

/** Whether an attestation passes the filter: it must match one value of each kind that has any. */
export function matcher(filter: RecordFilter = {}): (attestation: Attestation) => boolean {
  const [schemas, portals, subjects] = [
    filter.schema,
    filter.portal,
    filter.subject && subjectForms(filter.subject),
  ].map((values) => values && new Set<string | null>(values))
  return ({ schema, portal, subject }) =>
    (schemas?.has(schema) ?? true) && (portals?.has(portal) ?? true) && (subjects?.has(subject) ?? true)
}
