import { currentRoute, type Route } from './data/route.js'
import { takeTokenFromAddress } from './data/token.js'
import { accountPage } from './pages/account.js'
import { homePage } from './pages/home.js'
import { queryPage } from './pages/query.js'
import { searchPage } from './pages/search.js'
import { statusPage } from './pages/status.js'
import { termPage } from './pages/term.js'
import { header } from './shell/header.js'
import { h } from './ui/dom.js'
import { closeMenusOnLeaving } from './ui/menu.js'
import { eventually } from './ui/states.js'

/** `left` aborts when the reader goes to another page. */
type Page = (route: Route, left: AbortSignal) => Promise<Node>

/** Each page, by the parameter of the fragment that opens it. */
const PAGES: Record<string, Page> = {
  term: termPage,
  account: accountPage,
  search: searchPage,
  status: statusPage,
  name: queryPage,
  query: queryPage,
}

const main = h('main', { tabindex: -1 })
let visit = new AbortController()

function show(): void {
  takeTokenFromAddress()
  visit.abort()
  visit = new AbortController()
  const route = currentRoute()
  const page = Object.entries(PAGES).find(([key]) => key in route)?.[1] ?? homePage
  main.replaceChildren(eventually(page(route, visit.signal)))
  // The link that was followed is gone, so the keyboard goes on from the top of the new page.
  if (document.activeElement === document.body) main.focus({ preventScroll: true })
  scrollTo(0, 0)
}

show()
addEventListener('hashchange', show)
closeMenusOnLeaving()
document.body.append(header(), main)
