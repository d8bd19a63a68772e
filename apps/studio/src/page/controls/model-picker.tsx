import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';

import type { Model } from '../../server/api.js';
import type { Task } from '../service/use-task.js';
import { messageOf } from '../wording.js';
import { Section } from './field.js';
import { FileButton } from './file-button.js';

const GROUPS: readonly (readonly [Model['source'], string])[] = [
  ['bundled', 'Bundled'],
  ['upload', 'Opened here'],
  ['local', 'On this computer'],
  ['zoo', 'Published'],
];
const MARKS = { ready: '', download: ' (download)', unavailable: ' (unavailable)' };
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact' });

export function ModelPicker({ task }: { readonly task: Task }): ReactNode {
  const { models, model, hasDefault } = task;

  return (
    <Section title="Model">
      <div className="row">
        <select
          aria-label="Model"
          value={model?.id ?? ''}
          onChange={({ target }) => task.chooseModel(target.value)}
        >
          <option value="" hidden={!hasDefault}>
            {hasDefault ? 'Automatic' : 'Choose a model'}
          </option>
          {GROUPS.map(([source, label]) => (
            <Group key={source} label={label} models={models.filter((m) => m.source === source)} />
          ))}
        </select>
        <FileButton
          className="button-icon"
          aria-label="Open a model file"
          title="Open a model file"
          onFiles={([file]) => task.addModel(file)}
        >
          <FolderOpen />
        </FileButton>
      </div>
      <p className="hint">
        {model && describe(model)}
        {!model && (hasDefault ? 'The bundled model that suits the job.' : 'None is bundled.')}
      </p>
    </Section>
  );
}

function Group({ label, models }: { label: string; models: readonly Model[] }): ReactNode {
  return (
    models.length > 0 && (
      <optgroup label={label}>
        {models.map(({ id, name, status }) => (
          <option key={id} value={id}>
            {name + MARKS[status]}
          </option>
        ))}
      </optgroup>
    )
  );
}

function describe({ status, problem, architecture, parameters, score, licence }: Model): string {
  if (problem !== undefined) {
    return messageOf(problem);
  }
  const size = parameters && `${COMPACT.format(parameters)} parameters`;
  const download = status === 'download' && 'The first run downloads it';
  return [architecture, size, score, licence, download].filter(Boolean).join(' · ');
}
