import { completable, type McpServer } from '@modelcontextprotocol/server';
import * as z from 'zod';
import { noteUri, readNote, titlesStartingWith } from './notes';

export function registerPrompts(server: McpServer): void {
  server.registerPrompt(
    'improve_note',
    {
      description: 'Asks for a clearer version of a note.',
      argsSchema: z.object({ title: completable(z.string().describe('The title of the note'), titlesStartingWith) }),
    },
    ({ title }) => ({
      messages: [
        { role: 'user', content: { type: 'resource', resource: { uri: noteUri(title), text: readNote(title) } } },
        { role: 'user', content: { type: 'text', text: 'Rewrite this note so that it is clearer.' } },
      ],
    }),
  );
}
