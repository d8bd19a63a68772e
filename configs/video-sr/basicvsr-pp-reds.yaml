# The recipe of BasicVSR++ on REDS.
_base_: [_base_/reds-clips.yaml, _base_/basicvsr-pp.yaml]

work_dir: work_dirs/basicvsr-pp-reds

train_dataloader:
  dataset: { num_frame: 30 }
