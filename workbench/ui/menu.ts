import { type Child, h } from './dom.js'

/** A button that opens a panel below it. */
export function menu(button: Child[], ...content: Child[]): HTMLDetailsElement {
  return h(
    'details',
    { class: 'menu' },
    h('summary', { class: 'button' }, ...button),
    h('div', { class: 'card popover' }, ...content),
  )
}

export function closeMenusOnLeaving(): void {
  const open = (): HTMLDetailsElement[] => [...document.querySelectorAll<HTMLDetailsElement>('.menu[open]')]
  addEventListener('pointerdown', ({ target }) => {
    for (const details of open()) details.open = details.contains(target as Node)
  })
  addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return
    for (const details of open()) {
      details.open = false
      details.querySelector('summary')!.focus()
    }
  })
}
