# How Tran et al. (2021) train KernelWizard. They validate nothing while it trains.
_base_: ../../_base_/runtime.yaml

model:
  type: KernelSpaceModel
  network: { type: KernelWizard, nf: 64, front_RBs: 10, back_RBs: 20, kernel_dim: 512 }
  pixel_loss: { type: CharbonnierLoss, eps: 1.0e-6, reduction: sum }

train_dataloader:
  batch_size: 16
  num_workers: 4
  sampler: { type: InfiniteSampler }

train_cfg: { type: IterBasedTrainLoop, max_iters: 600000 }

optim_wrapper:
  optimizer: { type: Adam, lr: 1.0e-4, betas: [0.9, 0.99] }

param_scheduler:
  type: CosineRestartLR
  by_epoch: false
  periods: [50000, 100000, 150000, 150000, 150000]
  restart_weights: [1, 1, 1, 1, 1]
  eta_min: 1.0e-8
