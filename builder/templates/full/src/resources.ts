import { ResourceNotFoundError, ResourceTemplate, type McpServer } from '@modelcontextprotocol/server';
import { notes, noteUri, titlesStartingWith } from './notes';

export function registerResources(server: McpServer): void {
  server.registerResource(
    'index',
    'notes://index',
    { description: 'The title of every note.', mimeType: 'application/json' },
    ({ href }) => ({
      contents: [{ uri: href, mimeType: 'application/json', text: JSON.stringify([...notes.keys()]) }],
    }),
  );

  server.registerResource(
    'note',
    new ResourceTemplate('notes://note/{title}', {
      list: () => ({ resources: [...notes.keys()].map((title) => ({ uri: noteUri(title), name: title })) }),
      complete: { title: titlesStartingWith },
    }),
    { description: 'One note.', mimeType: 'text/plain' },
    ({ href }, { title }) => {
      const text = notes.get(decodeURIComponent(String(title)));
      if (text === undefined) throw new ResourceNotFoundError(href);
      return { contents: [{ uri: href, mimeType: 'text/plain', text }] };
    },
  );
}
