import { Lexer, type Token } from 'marked';

/** Tokens that can be drawn by themselves. */
export interface Block {
  source: string;
  tokens: Token[];
}

const OPENS = /<(details|div|table|blockquote|ul|ol)[\s>]/gi;
const CLOSES = /<\/(details|div|table|blockquote|ul|ol)>/gi;

// What follows can still change the last two: "1" after a list turns into its next item.
const UNSETTLED = 2;

function lex(text: string, breaks: boolean): Token[] {
  try {
    return new Lexer({ gfm: true, breaks }).lex(text);
  } catch {
    // Nesting past the call stack.
    return [{ type: 'code', raw: text, text }];
  }
}

function toBlocks(tokens: Token[]): Block[] {
  const blocks: Block[] = [];
  let depth = 0;
  for (const token of tokens) {
    const last = blocks.at(-1);
    if (last && (depth > 0 || token.type === 'space')) {
      last.source += token.raw;
      last.tokens.push(token);
    } else blocks.push({ source: token.raw, tokens: [token] });
    // An HTML element may wrap several Markdown blocks, which must then be sanitized as one.
    if (token.type === 'html')
      depth = Math.max(depth + (token.raw.match(OPENS)?.length ?? 0) - (token.raw.match(CLOSES)?.length ?? 0), 0);
  }
  return blocks;
}

/** Splits a text that grows into blocks, parsing again only its end. That keeps a streamed answer's cost linear. */
export class BlockSplitter {
  #settled: Block[] = [];
  #settledText = '';

  constructor(private readonly breaks: boolean) {}

  split(source: string): Block[] {
    const text = source.replace(/\r\n?/g, '\n');
    if (!text.startsWith(this.#settledText)) [this.#settled, this.#settledText] = [[], ''];
    const blocks = toBlocks(lex(text.slice(this.#settledText.length), this.breaks));
    const all = [...this.#settled, ...blocks];
    const open = blocks
      .slice(-UNSETTLED)
      .map((block) => block.source)
      .join('');
    if (blocks.length > UNSETTLED && text.endsWith(open)) {
      this.#settled = all.slice(0, -UNSETTLED);
      this.#settledText = text.slice(0, text.length - open.length);
    }
    return all;
  }
}
