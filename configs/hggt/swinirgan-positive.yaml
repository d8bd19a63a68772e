# SwinIR-GAN towards the positive versions.
_base_: swinirgan-original.yaml

work_dir: work_dirs/hggt-swinirgan-positive

train_dataloader:
  dataset: { type: PosNegGTPosDataset }
