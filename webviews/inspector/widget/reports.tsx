import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { WidgetMemory } from '../../../mcp-runtime/protocol/widgets';
import { CodeBlock } from '../../chat/markdown/code-block';
import { Tabs } from '../../controls/page';
import { asText } from '../../widgets/adapter';
import type { PageReport } from '../../widgets/page/messages';

interface Props {
  reports: PageReport[];
  memory: WidgetMemory;
  policy?: string;
}

export function Reports({ reports, memory, policy = '' }: Props): JSX.Element {
  const [shown, setShown] = useState<'console' | 'violations' | 'state' | 'policy'>('console');
  const logged = reports.flatMap((each) =>
    each.studio === 'console' ? `${asText(each.level)}: ${asText(each.text)}` : [],
  );
  const blocked = reports.flatMap((each) =>
    each.studio === 'violation' ? `${asText(each.directive)} blocked ${asText(each.url)}` : [],
  );
  const texts = {
    console: logged.join('\n'),
    violations: blocked.join('\n'),
    state: JSON.stringify(memory, null, 2),
    policy: policy.replaceAll('; ', '\n'),
  };
  const tabs = {
    console: `Console (${logged.length})`,
    violations: `CSP violations (${blocked.length})`,
    state: 'State',
    policy: 'Policy',
  };
  return (
    <>
      <Tabs label="What the widget reports" tabs={tabs} current={shown} onSelect={setShown} />
      {texts[shown] ? (
        <CodeBlock code={texts[shown]} language={shown === 'state' ? 'json' : undefined} />
      ) : (
        <p class="muted">Nothing so far.</p>
      )}
    </>
  );
}
