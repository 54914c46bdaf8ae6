import { formatAmount, formatInteger, formatTime } from '../data/figures.js'
import type { Label } from '../data/labels.js'
import { href } from '../data/route.js'
import {
  addressIn,
  exactText,
  HASH,
  kindOf,
  languageOf,
  prefixed,
  SOURCE_IRI,
  shortenHex,
  TERM_IRI,
  type Value,
  webUrl,
} from '../data/values.js'
import { withName } from './account-name.js'
import { h } from './dom.js'

const MAX_CHARACTERS = 600
// What a source says of an account as a whole.
const OF_ACCOUNT = /^urn:stakegraph:\d+:0x[0-9a-f]{40}:(?:portfolio|profit):/

/** The page of the workbench that tells more about a value. */
export function pageOf({ type, value }: Value, label?: Label): string | undefined {
  const account = type !== 'triple' && addressIn(value.replace(OF_ACCOUNT, ''))
  if (account) return href({ account })
  const term = label?.term ?? (type === 'uri' ? TERM_IRI.exec(value)?.[0] : undefined)
  return term && href({ term })
}

/** The value for people to read. */
export function textOf(value: Value, label?: Label, decimals?: number): string {
  if (label) return shortenHex(label.text)
  const text = exactText(value)
  switch (kindOf(value)) {
    case 'integer':
      return formatInteger(text)
    case 'amount':
      return formatAmount(text, decimals)
    case 'time':
      return formatTime(text)
    case 'iri':
      return prefixed(text) ?? shortenHex(text.replace(SOURCE_IRI, '').replace(/^ethereum:/, ''))
    default:
      if (HASH.test(text)) return shortenHex(text)
      return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…` : text
  }
}

/** A value as text or a link, with the exact value on hover. */
export function cell(value: Value, label?: Label, decimals?: number): HTMLElement {
  const text = textOf(value, label, decimals)
  const isCode = !label && (HASH.test(value.value) || (value.type === 'uri' && !webUrl(text)))
  const attributes = { class: isCode ? 'value code' : 'value', title: text !== exactText(value) && exactText(value) }
  const page = pageOf(value, label)
  const link = page && h('a', { ...attributes, href: page }, text)
  const address = value.type === 'uri' && !label && addressIn(value.value)
  if (link) return address ? withName(link, address) : link
  const url = value.type === 'uri' && webUrl(value.value)
  if (url) return h('a', { ...attributes, href: url.href, target: '_blank', rel: 'noopener noreferrer' }, text)
  return h('span', attributes, text, value['xml:lang'] && h('small', { class: 'muted' }, ` ${languageOf(value)}`))
}
