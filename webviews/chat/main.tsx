import '../controls/controls.css';
import './chat.css';
import { render, type JSX } from 'preact';
import { Notice } from '../controls/notice';
import { shell } from '../shell/connect';
import { Composer } from './composer';
import { problem } from './store';
import { TabStrip } from './tab-strip';
import { Transcript } from './transcript';

const LINK_NOTICES = {
  connecting: undefined,
  open: undefined,
  lost: 'The connection to Studio is lost. Trying again… If Studio was restarted, open its new link.',
  'signed-out': 'Open the link that "mcp-studio serve" printed. It signs you in.',
};

function Chat(): JSX.Element {
  const linkNotice = LINK_NOTICES[shell.link.value];
  return (
    <main class="chat">
      {!shell.editor && <TabStrip />}
      <Transcript />
      <div class="column footer">
        {linkNotice && <Notice level="warning" text={linkNotice} />}
        {problem.value && !linkNotice && <Notice level="error" text={problem.value} />}
        <Composer />
      </div>
    </main>
  );
}

render(<Chat />, document.getElementById('root') ?? document.body);
