import '../controls/controls.css';
import { render, type JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Field } from '../../mcp-runtime/protocol/questions';
import { Button } from '../controls/button';
import { Form } from '../controls/form';
import { Loading } from '../controls/loading';
import { Page } from '../controls/page';
import { useRequest } from '../shell/use-request';
import { BuildDetails, LoadForm, sendToChat } from './build-details';

function NewBuild({ templates }: { templates: Record<string, string> }): JSX.Element {
  const options = Object.entries(templates).map(([value, summary]) => ({ value, label: `${value}: ${summary}` }));
  const fields: Field[] = [
    {
      key: 'prompt',
      type: 'text',
      label: 'What should it do?',
      multiline: true,
      description: 'Leave this empty for the template as it is.',
    },
    { key: 'template', type: 'enum', label: 'Template', options, required: true, default: 'tools' },
  ];
  return (
    <div class="stack narrow">
      <h2>New MCP</h2>
      <Form
        fields={fields}
        submitLabel="Create"
        onSubmit={({ prompt = '', template }) =>
          Promise.resolve(sendToChat(`new --template ${String(template)} ${String(prompt)}`))
        }
      />
      <div class="group">
        <LoadForm label="Or load a folder" />
      </div>
    </div>
  );
}

function Builder(): JSX.Element {
  const { data, error } = useRequest('builder:list', {}, 'builds:changed', 'servers:changed');
  const [chosen, setChosen] = useState<string>();
  if (!data) return <Loading error={error} />;
  const current = data.builds.find(({ id, active }) => (chosen === undefined ? active : id === chosen));
  return (
    <div class="split">
      <div class="stack">
        <nav class="list" aria-label="Builds">
          {data.builds.map(({ id, name, health }) => (
            <button type="button" key={id} aria-current={id === current?.id} onClick={() => setChosen(id)}>
              <span>{name}</span>
              <span class="muted">{health}</span>
            </button>
          ))}
        </nav>
        <div>
          <Button onClick={() => setChosen('')}>New MCP</Button>
        </div>
      </div>
      {current ? <BuildDetails key={current.id} {...current} /> : <NewBuild templates={data.templates} />}
    </div>
  );
}

render(
  <Page title="Builder">
    <Builder />
  </Page>,
  document.getElementById('root') ?? document.body,
);
