/** Text by title. It lasts until the server stops. */
export const notes = new Map([
  ['welcome', 'Tools act, resources are read, and prompts are picked by the user.'],
  ['shopping', 'Bread, olives and green tea.'],
]);

export function readNote(title: string): string {
  const text = notes.get(title);
  if (text === undefined) throw new Error(`There is no note "${title}". Find one with search_notes.`);
  return text;
}

export function titlesStartingWith(start: string): string[] {
  return [...notes.keys()].filter((title) => title.toLowerCase().startsWith(start.toLowerCase()));
}

export function noteUri(title: string): string {
  return `notes://note/${encodeURIComponent(title)}`;
}
