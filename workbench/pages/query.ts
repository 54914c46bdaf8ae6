import { messageOf } from '../../src/errors.js'
import { ask, fetchQueries } from '../data/endpoint.js'
import { formatCount } from '../data/figures.js'
import { type Route, remember } from '../data/route.js'
import { createEditor } from '../editor/editor.js'
import { paramFields } from '../editor/params.js'
import { downloadMenu } from '../results/downloads.js'
import { resultsPanel, type Tab, tabNamed } from '../results/panel.js'
import { shareButton } from '../ui/controls.js'
import { h, setTitle } from '../ui/dom.js'
import { icon } from '../ui/icons.js'
import { empty, failure, loading, notice } from '../ui/states.js'
import { editableText, galleryList } from './gallery.js'

/** What a query with no LIMIT of its own gets, so that a slip does not send millions of rows to a tab. */
const MAX_ROWS = 10_000

const FIRST_QUERY = `SELECT ?subject ?predicate ?object ?support
WHERE {
  ?claim rdf:subject ?subject ;
         rdf:predicate ?predicate ;
         rdf:object ?object ;
         sg:support ?support .
}
ORDER BY DESC(?support)
LIMIT 30`

export async function queryPage(route: Route, left: AbortSignal): Promise<Node> {
  const queries = await fetchQueries()
  left.throwIfAborted()
  const shipped = queries.find(({ name }) => name === route.name)
  if (route.name && !shipped) return empty('No such query', `This server ships no query named "${route.name}".`)
  const original = shipped && editableText(shipped)
  const title = shipped?.title ?? 'Your query'
  setTitle(title)

  const params = paramFields(route)
  const editor = createEditor(route.query || original || FIRST_QUERY, params.update)
  params.update(editor.text())
  const results = h('section', { class: 'card results', 'aria-label': 'Results' })
  const cancel = h('button', { type: 'button', hidden: true, onclick: () => running?.abort() }, 'Cancel')
  let running: AbortController | undefined
  let tab = tabNamed(route.tab)

  function save(): void {
    if (left.aborted) return
    remember({
      ...(shipped && { name: shipped.name }),
      ...(editor.text() !== original && { query: editor.text() }),
      ...params.values(),
      ...(tab !== 'table' && { tab }),
    })
  }

  function onTab(chosen: Tab): void {
    tab = chosen
    save()
  }

  async function answerPanel(signal: AbortSignal): Promise<Node> {
    const question = { query: editor.text(), ...params.values() }
    const isCapped = !/\bLIMIT\s+\d/i.test(question.query.replace(/^\s*#.*/gm, ''))
    const started = performance.now()
    const answer = await ask({ ...question, ...(isCapped && { limit: String(MAX_ROWS) }) }, signal)
    const note =
      isCapped &&
      answer.rows.length >= MAX_ROWS &&
      notice(`The query has no LIMIT, so it stopped at ${formatCount(MAX_ROWS, 'row')}. A download has them all.`)
    const downloads = downloadMenu(question, answer.form, shipped?.name ?? 'query')
    return resultsPanel(answer, { tab, onTab, milliseconds: performance.now() - started, downloads, note })
  }

  function stopped(error: unknown, signal: AbortSignal): Node {
    if (signal.aborted) return empty('Cancelled')
    const place = /^Syntax error at line (\d+), column (\d+)/.exec(messageOf(error))
    if (place) editor.markError(Number(place[1]), Number(place[2]))
    return failure(error)
  }

  async function run(): Promise<void> {
    running?.abort()
    const mine = new AbortController()
    running = mine
    cancel.hidden = false
    results.replaceChildren(loading('Running…'))
    const content = await answerPanel(mine.signal).catch((error: unknown) => stopped(error, mine.signal))
    if (running !== mine) return
    running = undefined
    cancel.hidden = true
    results.replaceChildren(content)
  }

  const onsubmit = (event: Event): void => {
    event.preventDefault()
    save()
    void run()
  }
  const onkeydown = (event: KeyboardEvent): void => {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
      event.preventDefault()
      form.requestSubmit()
    } else if (event.key === 'Escape' && !event.defaultPrevented) running?.abort()
  }
  const keys = h(
    'span',
    { class: 'muted keys' },
    h('kbd', {}, /Mac/.test(navigator.userAgent) ? '⌘ Enter' : 'Ctrl Enter'),
  )
  const actions = h('div', { class: 'row' }, h('button', { class: 'primary' }, icon('run'), 'Run'), cancel, keys)
  // Leaving a field saves it, so that a draft outlasts a change of lens or a visit to a term.
  const form = h(
    'form',
    { class: 'card', onsubmit, onkeydown, onfocusout: save },
    params.element,
    editor.element,
    h('div', { class: 'bar foot' }, actions, shareButton()),
  )
  left.addEventListener('abort', () => {
    running?.abort()
    editor.destroy()
  })

  if (params.missing()) results.append(empty('Fill in the parameters, then run the query'))
  else void run()
  const about = shipped?.description ?? 'The prefixes sg:, schema:, rdf:, rdfs:, xsd: and owl: are already declared.'
  return h(
    'div',
    { class: 'workspace' },
    h('div', { class: 'page' }, h('div', {}, h('h1', {}, title), h('p', { class: 'muted' }, about)), form, results),
    galleryList(queries, shipped?.name),
  )
}
