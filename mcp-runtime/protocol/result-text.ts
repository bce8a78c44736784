import { formatBytes } from './limits';
import type { ContentBlock, ToolResult } from './transcript';

export function base64Bytes(data: string): number {
  return Math.floor((data.length * 3) / 4);
}

/** A block as text. Binary data is described, never spelled out. */
export function blockText(block: ContentBlock): string {
  switch (block.type) {
    case 'text':
      return block.text;
    case 'image':
    case 'audio':
      return `[${block.type}: ${block.mimeType}, ${formatBytes(base64Bytes(block.data))}]`;
    case 'resource_link':
      return `[resource ${block.name}: ${block.uri}]`;
    case 'resource': {
      const { uri, mimeType = 'binary', text, blob = '' } = block.resource;
      return text ?? `[resource ${uri}: ${mimeType}, ${formatBytes(base64Bytes(blob))}]`;
    }
  }
}

/** The blocks to show. Structured content stands in where a server sent no text with it. */
export function resultBlocks({ content, structuredContent }: ToolResult): ContentBlock[] {
  if (structuredContent === undefined || content.some((block) => block.type === 'text')) return content;
  return [...content, { type: 'text', text: JSON.stringify(structuredContent, null, 2) }];
}

export function resultText(result: ToolResult): string {
  return resultBlocks(result).map(blockText).join('\n');
}
