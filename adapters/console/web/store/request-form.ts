/** What a SPARQL text asks for, by its first word after the declarations. The server judges the rest. */

export type RequestForm = 'rows' | 'truth' | 'graph' | 'update';

const TOKEN = /#[^\r\n]*|<[^<>\s]*>|[^\s#<:{(*?$]*:|[A-Za-z]+/g;
const UPDATE = /^(?:INSERT|DELETE|LOAD|CLEAR|CREATE|DROP|COPY|MOVE|ADD|WITH)/;
const LOOKED_AT = 20_000;

export function formOf(text: string): RequestForm {
  for (const [token] of text.slice(0, LOOKED_AT).matchAll(TOKEN)) {
    const word = token.toUpperCase();
    if (/^[#<]|:$|^(?:PREFIX|BASE)$/.test(word)) continue;
    if (UPDATE.test(word)) return 'update';
    return word === 'ASK' ? 'truth' : word === 'CONSTRUCT' || word === 'DESCRIBE' ? 'graph' : 'rows';
  }
  return 'rows';
}
