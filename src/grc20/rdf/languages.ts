import { isValidLanguageTag } from '../../rdf/iris.js'
import { deriveId, type Id, typedId } from '../ids.js'

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz']
const SCRIPTS = ['latn', 'cyrl', 'arab', 'hans', 'hant', 'deva']

const known = new Map<Id, string>()
const untried = candidates()

/** A language's id is a hash of its tag, so the way back is to hash tags, the likely ones first. */
function* candidates(): Generator<string> {
  const pairs = LETTERS.flatMap((first) => LETTERS.map((second) => first + second))
  yield* pairs
  for (const pair of pairs) for (const third of LETTERS) yield pair + third
  for (const language of Intl.DateTimeFormat.supportedLocalesOf(pairs))
    for (const part of [...pairs, ...SCRIPTS, '419']) yield `${language}-${part}`
}

/**
 * The tag for a language's id, or for a tag. English, which is also what no language means, is ''. An id that is no
 * known tag's becomes a private-use tag that holds it.
 */
export function languageTag(given: string | undefined): string {
  if (!given) return ''
  const id = typedId(given)
  const tag = id ? tagOf(id) : given.trim().replaceAll('_', '-').toLowerCase()
  if (tag === 'en') return ''
  return isValidLanguageTag(tag) ? tag : privateTag(languageId(tag))
}

export function languageId(tag: string): Id {
  if (/^x(-[\da-f]{8}){4}$/.test(tag)) return tag.slice(1).replaceAll('-', '')
  return deriveId(`grc20:genesis:language:${tag}`)
}

function tagOf(id: Id): string {
  while (!known.has(id)) {
    const { done, value } = untried.next()
    if (done) return privateTag(id)
    known.set(languageId(value), value)
  }
  return known.get(id)!
}

function privateTag(id: Id): string {
  return `x${id.replace(/.{8}/g, '-$&')}`
}
