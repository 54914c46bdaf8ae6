/** Terms as SPARQL text. SPARQL 1.1 decodes `\u` before it parses, so a text's own backslash must not come right before a `u`. */
export function inSparql(terms: string): string {
  if (!terms.includes('\\\\')) return terms
  return terms.replace(/\\(?:\\([uU])|.)/g, (all, letter) => (letter ? `\\\\\\u00${letter === 'u' ? 75 : 55}` : all))
}
