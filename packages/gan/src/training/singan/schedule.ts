export interface ScheduleOptions {
  /** The generator's turns in a stage. */
  readonly itersPerScale: number;
  /** The iterations that lead to each turn. */
  readonly discriminatorSteps: number;
  /** The turns of a stage after which the learning rates are multiplied by `gamma`. */
  readonly milestones: readonly number[];
  readonly gamma: number;
}

/** Every stage of SinGAN is equally long, and starts from the first learning rate again. */
export class StageSchedule {
  /** In iterations. */
  readonly stageLength: number;
  private readonly options: ScheduleOptions;

  constructor(options: ScheduleOptions) {
    this.options = options;
    this.stageLength = options.itersPerScale * options.discriminatorSteps;
  }

  stageAt(iter: number): number {
    return Math.floor(iter / this.stageLength);
  }

  beginsStage(iter: number): boolean {
    return iter % this.stageLength === 0;
  }

  /** The learning rate of an iteration, over the first one's. */
  rateAt(iter: number): number {
    const { discriminatorSteps, milestones, gamma } = this.options;
    const turns = Math.floor((iter % this.stageLength) / discriminatorSteps);
    return gamma ** milestones.filter((milestone) => milestone <= turns).length;
  }
}
