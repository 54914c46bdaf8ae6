import { h } from '../ui/dom.js'
import { currentRoute, fragment } from './route.js'

const KEY = 'stakegraph-token'
// What a header can carry.
const TOKEN = /^[!-~]+$/

let asking: Promise<void> | undefined

/** Moves `#token=…` into this tab's storage, so that neither the address bar nor a copied link has it. */
export function takeTokenFromAddress(): void {
  const { token, ...route } = currentRoute()
  if (token === undefined) return
  // A token has no spaces, so one here was a "+".
  sessionStorage.setItem(KEY, token.replaceAll(' ', '+'))
  history.replaceState(null, '', fragment(route))
}

export function currentToken(): string | undefined {
  return TOKEN.exec(sessionStorage.getItem(KEY) ?? '')?.[0]
}

/** Resolves once the reader has given a token. Requests that are refused together share one dialog. */
export function askForToken(): Promise<void> {
  asking ??= new Promise((resolve) => {
    const input = h('input', { type: 'password', required: true, autocomplete: 'off' })
    const submit = (event: Event): void => {
      event.preventDefault()
      sessionStorage.setItem(KEY, input.value.trim())
      dialog.remove()
      asking = undefined
      resolve()
    }
    const dialog: HTMLDialogElement = h(
      'dialog',
      { class: 'card', onclose: () => dialog.showModal() },
      h(
        'form',
        { class: 'stack', onsubmit: submit },
        h('h2', {}, 'This server needs a token'),
        h('p', { class: 'muted' }, currentToken() ? 'It refused the last one.' : 'Only this tab will keep it.'),
        h('label', { class: 'field' }, 'Token', input),
        h('button', { class: 'primary' }, 'Continue'),
      ),
    )
    document.body.append(dialog)
    dialog.showModal()
  })
  return asking
}
