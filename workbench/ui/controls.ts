import { type Child, h } from './dom.js'
import { type IconName, icon } from './icons.js'

/** Buttons of which one is pressed. */
export function segments<Key extends string>(
  choices: readonly [key: Key, ...content: Child[]][],
  chosen: Key,
  choose: (key: Key) => void,
): HTMLElement {
  const buttons = choices.map(([key, ...content]) => {
    const onclick = ({ currentTarget }: Event): void => {
      for (const button of buttons) button.ariaPressed = String(button === currentTarget)
      choose(key)
    }
    return h('button', { type: 'button', 'aria-pressed': String(key === chosen), onclick }, ...content)
  })
  return h('div', { class: 'segments', role: 'group' }, ...buttons)
}

/** A list to choose from. The empty option reads "none". */
export function picker(
  label: string,
  options: readonly string[],
  chosen: string,
  choose: (option: string) => void,
): HTMLElement {
  const list: HTMLSelectElement = h(
    'select',
    { onchange: () => choose(list.value) },
    ...options.map((option) => h('option', { value: option, selected: option === chosen }, option || 'none')),
  )
  return h('label', { class: 'inline' }, label, list)
}

export function checkbox(label: Child, checked: boolean, change: (checked: boolean) => void): HTMLElement {
  const box: HTMLInputElement = h('input', { type: 'checkbox', checked, onchange: () => change(box.checked) })
  return h('label', { class: 'inline' }, box, label)
}

export function iconButton(name: IconName, label: string, onclick: () => void): HTMLElement {
  return h('button', { type: 'button', class: 'square', title: label, 'aria-label': label, onclick }, icon(name))
}

/** Copies the page's address, which never holds the token. */
export function shareButton(): HTMLElement {
  const label = h('span', { 'aria-live': 'polite' }, 'Copy link')
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(location.href)
      label.textContent = 'Copied'
      setTimeout(() => label.replaceChildren('Copy link'), 1500)
    } catch {
      // A page served over plain HTTP from another machine has no clipboard.
      prompt('Copy this link', location.href)
    }
  }
  return h('button', { type: 'button', onclick: copy }, icon('link'), label)
}
