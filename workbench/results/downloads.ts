import type { Answer } from '../data/answer.js'
import { fetchFile, type Question } from '../data/endpoint.js'
import { h } from '../ui/dom.js'
import { icon } from '../ui/icons.js'
import { menu } from '../ui/menu.js'
import { failure, loading } from '../ui/states.js'

type Download = [label: string, format: string, extension: string]

const JSON_AND_XML: Download[] = [
  ['JSON', 'json', 'json'],
  ['XML', 'xml', 'xml'],
]

const DOWNLOADS: Record<Answer['form'], Download[]> = {
  select: [
    ['CSV for a spreadsheet', 'spreadsheet', 'csv'],
    ['Plain CSV', 'csv', 'csv'],
    ['TSV', 'tsv', 'tsv'],
    ...JSON_AND_XML,
  ],
  ask: JSON_AND_XML,
  construct: [
    ['Turtle', 'turtle', 'ttl'],
    ['N-Triples', 'ntriples', 'nt'],
    ['JSON-LD', 'jsonld', 'jsonld'],
  ],
}

/** A download asks the server again, so it has every row and exact values, written as the command line writes them. */
export function downloadMenu(question: Question, form: Answer['form'], fileName: string): HTMLElement {
  const progress = h('div')
  const item = ([label, format, extension]: Download): HTMLElement => {
    const onclick = async (): Promise<void> => {
      progress.replaceChildren(loading('Preparing…'))
      try {
        const url = URL.createObjectURL(await fetchFile(question, format))
        h('a', { href: url, download: `${fileName}.${extension}` }).click()
        setTimeout(() => URL.revokeObjectURL(url), 60_000)
        progress.replaceChildren()
        details.open = false
      } catch (error) {
        progress.replaceChildren(failure(error))
      }
    }
    return h('button', { class: 'item', onclick }, label)
  }
  const details = menu([icon('download'), 'Download'], ...DOWNLOADS[form].map(item), progress)
  return details
}
