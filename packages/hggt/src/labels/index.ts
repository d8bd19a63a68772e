// The folder layouts and label files of HGGT. This entry point loads no TensorFlow.js.
export { findGroups, type Group } from './groups.js';
export {
  type ImageSet,
  imageSetAt,
  type ImageSetSurvey,
  listImageSets,
  surveyImageSets,
  VERSIONS,
} from './image-sets.js';
export {
  type Label,
  type LabelFile,
  LABELS,
  type NewLabelFile,
  readLabelFile,
  writeLabelFile,
} from './label-file.js';
export { checkPerson, labelPath, listLabelFiles } from './people.js';
export { countVotes, type Verdict } from './votes.js';
