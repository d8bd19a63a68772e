// The process that runs jobs. Kernels block its thread, so the server may have to kill it.
import { JobContext } from './job-context.js';
import type { JobOrder, JobReport } from './messages.js';
import { ModelSlot } from './model-slot.js';
import { type Errand, takeOrders } from './take-orders.js';

const slot = new ModelSlot();

takeOrders(async (order: JobOrder, errand: Errand<JobReport>) => {
  const context = new JobContext(order, errand, slot);
  await runTask(order, context).finally(() => context.settle());
});

/** Each task's package is loaded by its first job. */
async function runTask({ request }: JobOrder, context: JobContext): Promise<void> {
  switch (request.task) {
    case 'upscale':
      return (await import('./tasks/restore.js')).upscale(request, context);
    case 'deblur':
      return (await import('./tasks/restore.js')).deblur(request, context);
    case 'harmonize':
      return (await import('./tasks/harmonize.js')).harmonize(request, context);
    case 'flow':
      return (await import('./tasks/flow.js')).estimateFlow(request, context);
    case 'upscale-video':
      return (await import('./tasks/video.js')).upscaleVideo(request, context);
    case 'slowmo':
      return (await import('./tasks/video.js')).slowDown(request, context);
    case 'generate':
      return (await import('./tasks/generate.js')).generate(request, context);
  }
}
