import './voice.css';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { IconButton } from '../controls/button';
import { startListening, type Ears } from './ears';

interface Props {
  onPhrase: (text: string) => unknown;
  /** Shows why the work failed. */
  attempt: (work: Promise<unknown>) => Promise<void>;
}

export function VoiceButtons({ onPhrase, attempt }: Props): JSX.Element {
  const [ears, setEars] = useState<Ears>();
  const [ready, setReady] = useState(false);
  async function start(always: boolean): Promise<void> {
    setReady(false);
    const started = startListening({
      always,
      onReady: () => setReady(true),
      onPhrase: (text) => text.trim() && onPhrase(text),
    });
    setEars(started);
    await attempt(started.done);
    setEars(undefined);
  }
  return ears ? (
    <>
      {ready && <i class="listening" role="status" aria-label="Listening" />}
      <IconButton icon="mic-filled" label="Stop listening" onClick={ears.stop} />
    </>
  ) : (
    <>
      <IconButton icon="mic" label="Say one phrase" onClick={() => start(false)} />
      <IconButton icon="broadcast" label="Keep listening" onClick={() => start(true)} />
    </>
  );
}
