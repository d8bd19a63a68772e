export interface LoadedModel {
  dispose(): void;
}

/** Keeps the last job's model for the next, and no other, so that memory has a bound. */
export class ModelSlot {
  private kept?: { readonly key: string; readonly model: LoadedModel };

  /** One key must always mean one type of model. */
  async take<T extends LoadedModel>(key: string, load: () => Promise<T>): Promise<T> {
    if (this.kept?.key !== key) {
      this.kept?.model.dispose();
      this.kept = undefined;
      this.kept = { key, model: await load() };
    }
    return this.kept.model as T;
  }
}
