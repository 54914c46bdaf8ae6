import { facts } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'
import { empty } from '../ui/states.js'
import type { Subject } from './subject.js'

const MAX_ATOMS = 5

/** The account's scores in saved rankings, and the atoms that stand for it. */
export async function recordFacts({ account, select }: Subject): Promise<Node> {
  const [scores, atoms] = await Promise.all([
    select(`SELECT ?name ?score {
      ?entry sg:ranked ${account} ; sg:score ?score ; sg:ranking/sg:rankingName ?name
    } ORDER BY ?name`),
    select(`SELECT ?atom {
      ?atom sg:identifies ${account} ; sg:staked ?staked
    } ORDER BY DESC(?staked) ?atom LIMIT ${MAX_ATOMS + 1}`),
  ])
  if (scores.length + atoms.length === 0) return empty('No atom or ranking names it')
  // Anyone can write an atom for any account, so its name is not shown.
  const links = atoms.slice(0, MAX_ATOMS).map(({ atom }) => h('div', {}, cell(atom!)))
  const more = atoms.length > MAX_ATOMS && h('div', { class: 'muted' }, 'and more, with less at stake')
  return facts([
    ...scores.map(({ name, score }): [string, Node] => [`score in ${name!.value}`, cell(score!)]),
    ['atoms', atoms.length > 0 && h('div', {}, ...links, more)],
  ])
}
