import { expect, test } from 'vitest'
import { wordsOf } from '../../../src/store/search/words.js'

test.each([
  ['Systems-Programming, 2nd_ed.', ['systems', 'programming', '2nd', 'ed']],
  [
    'CAFÉ cafe\u0301 Łódź Straße ẞ İstanbul ıs Søren',
    ['cafe', 'cafe', 'lodz', 'strasse', 'ss', 'istanbul', 'is', 'soren'],
  ],
  ['ΟΔΌΣ οδος Ёлка', ['οδοσ', 'οδοσ', 'елка']],
  ['ｆｕｌｌ ﬁn 𝐁old soft\u00adware Acme™', ['full', 'fin', 'bold', 'software', 'acme']],
  ['C++17 C# a+b page#top é C#', ['c++', '17', 'c#', 'a', 'b', 'page', 'top', 'e', 'c#']],
  ['東京タワーで2024年、Rust言語', ['東 京 タ ワ ー で', '2024', '年', 'rust', '言 語']],
  ['ｶﾞｲﾄﾞ 서울', ['ガ イ ド', '서 울']],
  ['किताब مُحَمَّد שָׁלוֹם', ['किताब', 'محمد', 'שלום']],
  ['🇪🇸🇸🇪', ['🇪🇸', '🇸🇪']],
  ["мʼяч м'яч Hawaiʻi", ['м', 'яч', 'м', 'яч', 'hawai', 'i']],
  ['a.org/C%2B%2B/%E6%9D%B1%E4%BA%AC%FF 5%20', ['a', 'org', 'c++', '東 京', '5', '20']],
  ['gm🔥 ❤️', ['gm', '🔥', '❤']],
  ['"*" - : \0 ¦ ¤ \ud800', []],
])('%j has the words %j', (text, words) => {
  expect(wordsOf(text)).toEqual(words)
})
