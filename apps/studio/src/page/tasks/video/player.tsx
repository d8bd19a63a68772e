import { CompareViewer, IconButton, useHotkeys, useView, viewHotkeys } from '@limpid/web/ui';
import { Pause, Play } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';

import type { StoredFile } from '../../../server/api.js';
import { StageBar } from '../../frame/stage.js';
import { sizeOf } from '../../geometry.js';

/** A follower that is further than this from its leader jumps, which stalls it for a moment. */
const DRIFT_SECONDS = 0.08;
const SECONDS_PER_MINUTE = 60;

interface PlayerProps {
  readonly source: StoredFile;
  readonly result: StoredFile | undefined;
  /** Seconds of the source to a second of the result. */
  readonly pace: number;
}

/** Plays a video, or a result beside its source and in step with it. */
export function Player({ source, result, pace }: PlayerProps): ReactNode {
  const leader = useRef<HTMLVideoElement>(null);
  const follower = useRef<HTMLVideoElement>(null);
  const view = useView(sizeOf(result ?? source));
  const [{ time, duration, isPlaying }, setClock] = useState({
    time: 0,
    duration: 0,
    isPlaying: false,
  });
  const [unplayable, setUnplayable] = useState<readonly StoredFile[]>([]);

  // A hidden page would play on, with its sound.
  useEffect(() => {
    const videos = [leader.current, follower.current];
    return () => videos.forEach((video) => video?.pause());
  }, []);

  const follow = (): void => {
    const lead = leader.current;
    if (lead === null) {
      return;
    }
    setClock({
      time: lead.currentTime,
      duration: Number.isFinite(lead.duration) ? lead.duration : 0,
      isPlaying: !lead.paused,
    });
    if (follower.current !== null && !unplayable.includes(source)) {
      keepInStep(follower.current, lead, pace);
    }
  };
  const toggle = (): void => setPlaying(leader.current!, leader.current!.paused);
  const seek = (to: number): void => {
    leader.current!.currentTime = to;
    follow();
  };
  useHotkeys({ ...viewHotkeys(view), ' ': toggle });

  const video = (file: StoredFile): ReactNode => {
    const leads = file === (result ?? source);
    const fail = (): void => setUnplayable((files) => [...files, file]);
    return (
      <video
        ref={leads ? leader : follower}
        src={file.viewUrl}
        aria-label={file === source ? 'Original' : 'Result'}
        preload="auto"
        playsInline
        loop={leads}
        muted={!leads}
        onError={fail}
        // Where it knows only the sound's codec, a browser reports no error and draws nothing.
        onLoadedMetadata={({ currentTarget }) => currentTarget.videoWidth > 0 || fail()}
        {...(leads && {
          onDurationChange: follow,
          onTimeUpdate: follow,
          onPlay: follow,
          onPause: follow,
        })}
      />
    );
  };

  return (
    <>
      <CompareViewer
        view={view}
        before={video(source)}
        after={result && video(result)}
        overlay={
          unplayable.length > 0 && (
            <p className="stage-note card">
              This browser cannot play {unplayable.map(({ name }) => name).join(' or ')}. The studio
              can still work on it.
            </p>
          )
        }
      />
      <StageBar view={view}>
        <IconButton label={isPlaying ? 'Pause' : 'Play'} onClick={toggle}>
          {isPlaying ? <Pause /> : <Play />}
        </IconButton>
        <input
          type="range"
          className="scrubber"
          aria-label="Time"
          aria-valuetext={spellTime(time)}
          min={0}
          max={duration}
          step="any"
          value={time}
          onChange={({ target }) => seek(target.valueAsNumber)}
        />
        <span className="clock">
          {spellTime(time)} / {spellTime(duration)}
        </span>
      </StageBar>
    </>
  );
}

function keepInStep(follower: HTMLVideoElement, leader: HTMLVideoElement, pace: number): void {
  const wanted = leader.currentTime * pace;
  if (Math.abs(follower.currentTime - wanted) > (leader.paused ? 0 : DRIFT_SECONDS * pace)) {
    follower.currentTime = wanted;
  }
  follower.playbackRate = pace;
  // Playing one that has ended would send it back to its start.
  setPlaying(follower, !leader.paused && !follower.ended);
}

function setPlaying(video: HTMLVideoElement, plays: boolean): void {
  if (plays) {
    // It is refused if a pause comes first, or after an error that the element has reported.
    video.play().catch(() => undefined);
  } else {
    video.pause();
  }
}

function spellTime(seconds: number): string {
  const tenths = Math.floor(seconds * 10) / 10;
  const rest = (tenths % SECONDS_PER_MINUTE).toFixed(1).padStart(4, '0');
  return `${Math.floor(tenths / SECONDS_PER_MINUTE)}:${rest}`;
}
