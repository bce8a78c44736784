import * as z from 'zod';
import { server } from './server';

function wordsOf(text: string): string[] {
  const segments = new Intl.Segmenter(undefined, { granularity: 'word' }).segment(text.toLowerCase());
  return [...segments].filter(({ isWordLike }) => isWordLike).map(({ segment }) => segment);
}

export const countWords = server.tool(
  {
    name: 'count_words',
    description: 'Counts the words of a text, and shows the most frequent ones.',
    inputSchema: z.object({
      text: z.string().describe('The text to count'),
      top: z.int().min(1).default(3).describe('How many of the most frequent words to list'),
    }),
    outputSchema: z.object({
      total: z.int(),
      distinct: z.int(),
      frequent: z.array(z.object({ word: z.string(), count: z.int() })),
    }),
    annotations: { readOnlyHint: true },
    view: { name: 'word-count' },
  },
  ({ text, top }) => {
    const words = wordsOf(text);
    const counts = new Map<string, number>();
    for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
    const ranked = [...counts].map(([word, count]) => ({ word, count })).sort((a, b) => b.count - a.count);
    const result = { total: words.length, distinct: counts.size, frequent: ranked.slice(0, top) };
    return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: result };
  },
);

export const reverseText = server.tool(
  {
    name: 'reverse_text',
    description: 'Writes a text backwards.',
    inputSchema: z.object({ text: z.string().describe('The text to reverse') }),
    annotations: { readOnlyHint: true },
  },
  ({ text }) => {
    const letters = [...new Intl.Segmenter().segment(text)].map(({ segment }) => segment);
    return { content: [{ type: 'text', text: letters.reverse().join('') }] };
  },
);
