import { iconButton } from '../ui/controls.js'

const KEY = 'stakegraph-theme'

/** The page follows the system's theme until the reader picks the other one. */
export function themeButton(): HTMLElement {
  const { style } = document.documentElement
  style.colorScheme = localStorage.getItem(KEY) ?? ''
  return iconButton('theme', 'Switch between light and dark', () => {
    const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'
    const next = (style.colorScheme || system) === 'dark' ? 'light' : 'dark'
    style.colorScheme = next === system ? '' : next
    localStorage.setItem(KEY, style.colorScheme)
  })
}
