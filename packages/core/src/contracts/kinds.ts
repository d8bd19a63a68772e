import type { DataPreprocessor } from './batch.js';
import type { Loss } from './loss.js';
import type { Metric } from './metric.js';

declare module '../registry/index.js' {
  interface ComponentKinds {
    data_preprocessor: DataPreprocessor;
    loss: Loss;
    metric: Metric;
  }
}
