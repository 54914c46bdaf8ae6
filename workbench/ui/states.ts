import { messageOf } from '../../src/errors.js'
import { type Child, h } from './dom.js'

export function loading(text = 'Loading…'): HTMLElement {
  return h('div', { class: 'state loading', role: 'status' }, h('span', { class: 'spinner' }), text)
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return h('div', { class: 'state' }, h('strong', {}, title), advice.length > 0 && h('p', {}, ...advice))
}

export function failure(error: unknown): HTMLElement {
  return h('pre', { class: 'failure', role: 'alert' }, messageOf(error))
}

export function notice(...content: Child[]): HTMLElement {
  return h('p', { class: 'notice' }, ...content)
}

/** A loading sign that gives way to the content, or to the reason that there is none. */
export function eventually(content: Promise<Node>): HTMLElement {
  const slot = h('div', { class: 'slot' }, loading())
  void content.catch(failure).then((node) => slot.replaceChildren(node))
  return slot
}
