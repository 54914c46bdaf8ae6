import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete'
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands'
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  StreamLanguage,
  syntaxHighlighting,
} from '@codemirror/language'
import { sparql } from '@codemirror/legacy-modes/mode/sparql'
import { StateEffect, StateField } from '@codemirror/state'
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from '@codemirror/view'
import { tags } from '@lezer/highlight'
import { h } from '../ui/dom.js'
import { complete } from './completion.js'

export interface Editor {
  element: HTMLElement
  text(): string
  /** Marks a line and puts the cursor there. Lines and columns count from 1. */
  markError(line: number, column: number): void
  destroy(): void
}

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.standard(tags.variableName)], color: 'var(--keyword)' },
  { tag: tags.local(tags.variableName), color: 'var(--variable)' },
  { tag: tags.atom, color: 'var(--iri)' },
  { tag: [tags.string, tags.meta], color: 'var(--string)' },
  { tag: tags.comment, color: 'var(--muted)' },
])

const errorAt = StateEffect.define<number>()

/** The marked line, until the next edit. */
const errorLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const start = effects.find((effect) => effect.is(errorAt))?.value
    if (start !== undefined) return Decoration.set(Decoration.line({ class: 'error-line' }).range(start))
    return docChanged ? Decoration.none : marks
  },
  provide: (field) => EditorView.decorations.from(field),
})

export function createEditor(doc: string, onChange: (text: string) => void): Editor {
  const view = new EditorView({
    doc,
    extensions: [
      lineNumbers(),
      history(),
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      StreamLanguage.define(sparql),
      syntaxHighlighting(COLOURS),
      autocompletion({ override: [complete], icons: false, activateOnCompletion: ({ label }) => label.endsWith(':') }),
      errorLine,
      // Tab otherwise leaves the editor, as a keyboard user expects. Mod-Enter is the page's, to run the query.
      keymap.of([
        { key: 'Tab', run: acceptCompletion },
        ...closeBracketsKeymap,
        ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter'),
        ...historyKeymap,
      ]),
      EditorView.contentAttributes.of({ 'aria-label': 'SPARQL query' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ],
  })
  // The editor leaves room for the results until someone starts to work in it.
  const element: HTMLElement = h('div', { onfocusin: () => element.classList.add('editing') }, view.dom)
  return {
    element,
    text: () => view.state.doc.toString(),
    markError(line, column) {
      const { from, to } = view.state.doc.line(Math.min(line, view.state.doc.lines))
      const selection = { anchor: Math.min(from + column - 1, to) }
      view.dispatch({ effects: errorAt.of(from), selection, scrollIntoView: true })
    },
    destroy: () => view.destroy(),
  }
}
