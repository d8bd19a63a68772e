# RRDB-GAN towards the positive versions.
_base_: rrdbgan-original.yaml

work_dir: work_dirs/hggt-rrdbgan-positive

train_dataloader:
  dataset: { type: PosNegGTPosDataset }
