import type { JSX } from 'preact';
import type { Offers } from '../../mcp-runtime/protocol/inspector';
import { Browse } from './browse';
import { TextRequest } from './text-request';

export function PromptsPane({ server, prompts }: { server: string; prompts: Offers['prompts'] }): JSX.Element {
  return (
    <Browse noun="prompts" items={prompts} keyOf={({ name }) => name}>
      {({ name, arguments: known = [] }) => (
        <TextRequest
          server={server}
          fields={known.map(({ name: key, description, required }) => ({ key, description, required }))}
          verb="Get prompt"
          requestOf={(values) => ({ type: 'prompt', name, arguments: values })}
        />
      )}
    </Browse>
  );
}
