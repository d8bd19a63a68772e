# Real-ESRGAN needs only ground truth. The defaults of the dataset and the model are its recipe's
# degradations, which docs/sr-training.md lists. The paper trains on DF2K and OST.
_base_: runtime.yaml

model: { scale: 4, gt_size: 256, queue_size: 180 }

train_dataloader:
  batch_size: 12
  num_workers: 4
  sampler: { type: InfiniteSampler }
  dataset: { type: RealESRGANDataset, dataroot_gt: datasets/DF2K, use_hflip: true }
