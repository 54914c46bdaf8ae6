export type DiagnosticCode =
  | 'guessed-encoding'
  | 'invalid-address'
  | 'invalid-cid'
  | 'invalid-json'
  | 'invalid-jsonld'
  | 'invalid-term'
  | 'remote-context'
  | 'reserved-term'
  | 'too-large'

/** Something in a document that could not be stated as written. */
export interface Diagnostic {
  code: DiagnosticCode
  message: string
}

const MAX_PER_CODE = 5
const MAX_QUOTED = 120

/** Adds a diagnostic, unless it repeats one or its code has been reported often enough. */
export function report(diagnostics: Diagnostic[], code: DiagnosticCode, message: string): void {
  const same = diagnostics.filter((other) => other.code === code)
  if (same.length >= MAX_PER_CODE || same.some((other) => other.message === message)) return
  diagnostics.push({ code, message })
}

/** A document's text, made short and safe to print inside a message. */
export function quoted(text: string): string {
  const short = text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text
  return JSON.stringify(short).replace(
    /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}
