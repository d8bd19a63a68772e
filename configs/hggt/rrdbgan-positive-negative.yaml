# RRDB-GAN towards the positive versions and away from the negative ones.
_base_: rrdbgan-original.yaml

work_dir: work_dirs/hggt-rrdbgan-positive-negative

model:
  neg_opt: { type: L1Loss, loss_weight: 300 }

train_dataloader:
  dataset: { type: PosNegGTPosNeg_Dataset }
