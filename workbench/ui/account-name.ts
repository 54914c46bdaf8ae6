import { nameOf } from '../data/names.js'
import { h } from './dom.js'

/** Adds the account's name, once it is known, after the address that `element` shows. */
export function withName<E extends HTMLElement>(element: E, address: string): E {
  void nameOf(address).then((name) => {
    if (!name) return
    const title = `${name}: the indexer's name for this address, not checked`
    element.append(' ', h('bdi', { class: 'account-name', title }, name))
  })
  return element
}
