/** What a page shows. It is the URL's fragment, so that every page is a link and none reaches a server's log. */
export type Route = Record<string, string>

/** The endpoint's parameters that choose what a query sees. They stay set from page to page. */
export const VIEW_KEYS = ['as-of', 'supported', 'min-support', 'trust', 'vocabulary'] as const

export function currentRoute(): Route {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)))
}

export function currentView(): Route {
  const route = currentRoute()
  return Object.fromEntries(VIEW_KEYS.flatMap((key) => (route[key] ? [[key, route[key]]] : [])))
}

/** Whether the lens hides any direct edges. */
export function hidesEdges(): boolean {
  const view = currentView()
  return Boolean(view.supported || view['min-support'] || view.trust)
}

export function fragment(route: Route): string {
  return `#${new URLSearchParams(route)}`.replaceAll('%3A', ':').replaceAll('%24', '$')
}

/** The address of a page, seen through the present lens. */
export function href(route: Route): string {
  return fragment({ ...route, ...currentView() })
}

/** Records the state of the page in the address, without drawing the page again. */
export function remember(route: Route): void {
  history.replaceState(null, '', href(route))
}
