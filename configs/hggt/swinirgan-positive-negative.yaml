# SwinIR-GAN towards the positive versions and away from the negative ones.
_base_: swinirgan-original.yaml

work_dir: work_dirs/hggt-swinirgan-positive-negative

model:
  neg_opt: { type: L1Loss, loss_weight: 300 }
  queue_size: 144

train_dataloader:
  dataset: { type: PosNegGTPosNeg_Dataset }
