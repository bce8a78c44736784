import type { JSX } from 'preact';
import { Button } from '../controls/button';
import { QuestionCard } from './question-card';
import { useStickToEnd } from './stick-to-end';
import { attempt, busy, earlier, loadEarlier, questions, tab, turns } from './store';
import { TurnCard } from './turn-card';
import { Welcome } from './welcome';

export function Transcript(): JSX.Element {
  const scroller = useStickToEnd(`${turns.value.at(-1)?.id ?? ''} ${questions.value.at(-1)?.question.id ?? ''}`);
  const before = earlier.value;
  return (
    <div class="transcript" ref={scroller}>
      <div class="column">
        {tab.value && turns.value.length === 0 && <Welcome />}
        {before !== undefined && (
          <div class="earlier">
            <Button kind="link" onClick={() => attempt(loadEarlier(before))}>
              Show earlier messages
            </Button>
          </div>
        )}
        <div class="turns" role="log" aria-label="Transcript" aria-busy={busy.value}>
          {turns.value.map((turn) => (
            <TurnCard key={turn.id} turn={turn} />
          ))}
        </div>
        <div class="turns" aria-live="polite">
          {questions.value.map((shown) => (
            <QuestionCard key={shown.question.id} {...shown} />
          ))}
        </div>
      </div>
    </div>
  );
}
