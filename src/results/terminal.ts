// Control characters, which start every escape sequence; line separators; and marks that reorder or hide text.
const UNSAFE =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the point
  /[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ufeff\ufff9-\ufffb]/g
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' }

/** Text from anyone, made safe to print on one line of a terminal: what would act is shown as an escape. */
export function sanitise(text: string): string {
  return text.replace(UNSAFE, (c) => SHORT_ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

/** As `sanitise`, but line breaks and tabs stay: for messages and whole documents. */
export function sanitiseLines(text: string): string {
  return text.replace(/[^\r\n\t]+|\r(?!\n)/g, sanitise)
}
