const utf16 = (text) => Buffer.from(text, 'utf16le');
const WINDOWS_1252 = { '€': '\x80', '“': '\x93', '”': '\x94', '–': '\x96' };

/** The ways in which people save a JSON file. Each takes clean, indented text. */
export const SAVED_AS = {
  'UTF-8 with a BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 LE without a BOM': utf16,
  'Windows-1252': (text) =>
    Buffer.from(
      text.replace(/[€“”–]/g, (character) => WINDOWS_1252[character]),
      'latin1',
    ),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'a BOM, comments and trailing commas': (text) =>
    Buffer.from(`\ufeff// mine\n${text.replace(/(["\d\]}e])(\n *[\]}])/g, '$1, /* more to come */$2')}`),
};

export const ACCENTED = 'Marées – “5 €”';
