import { inWords } from '../data/figures.js'
import { addressIn, isWritable, kindOf, type Value, webUrl } from '../data/values.js'
import { facts } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'
import { eventually, failure } from '../ui/states.js'
import { readStatements, type Statements } from './statements.js'

const PICTURES = new Set(['schema:image', 'schema:logo', 'schema:photo', 'schema:thumbnailUrl'])
// What Stakegraph says of a term, as against what its author wrote.
const OURS = /^sg:|^rdfs:label$|^rdf:(subject|predicate|object)$/

/** What an atom's document says. Undefined if it says nothing. */
export function documentFacts(source: string, atom: string, statements: Statements): HTMLElement | undefined {
  const show = (property: string, value: Value): Node => {
    const isNested = value.type === 'uri' && value.value.startsWith(`${atom}/`) && isWritable(value.value)
    if (isNested) return nested(source, atom, value.value)
    const url = PICTURES.has(property) && webUrl(value.value)
    if (url) return picture(url)
    // A document's number is no amount of tokens, and is not rounded.
    const isLink = kindOf(value) === 'iri' || (value.type === 'literal' && addressIn(value.value))
    return isLink ? cell(value) : h('span', { class: 'value' }, value.value)
  }
  const pairs = [...statements].flatMap(([property, all]): [Node, Node][] => {
    const values = all.filter(({ value }) => !value.startsWith('urn:stakegraph:vocab:'))
    if (OURS.test(property) || values.length === 0) return []
    const name = h('span', { title: property }, inWords(property.replace(/^(schema|rdfs?):/, '')))
    return [[name, h('div', {}, ...values.map((value) => h('div', {}, show(property, value))))]]
  })
  return pairs.length > 0 ? facts(pairs) : undefined
}

/** A node within the document, read when it is opened. */
function nested(source: string, atom: string, node: string): HTMLElement {
  const details = h('details', {}, h('summary', {}, `Node ${node.slice(atom.length + 1)}`))
  const read = async (): Promise<Node> => documentFacts(source, atom, await readStatements(source, node)) ?? h('span')
  details.addEventListener('toggle', () => details.append(eventually(read())), { once: true })
  return details
}

/** Fetching an image tells its host who is looking, and anyone can name a host, so the reader decides. */
function picture(url: URL): HTMLElement {
  const onclick = (): void => {
    const onerror = (): void => image.replaceWith(failure(`${url.host} sent no image.`))
    const image = h('img', { alt: "The atom's image", referrerpolicy: 'no-referrer', src: url.href, onerror })
    button.replaceWith(image)
  }
  const button = h('button', { onclick }, `Load image from ${url.host}`)
  return h('div', { class: 'picture' }, h('span', { class: 'value muted' }, url.href), button)
}
