# Shows in seconds that training works, on scenes that it draws itself:
#   limpid train configs/photorealism/smoke.yaml
# Like sample.yaml, it looks through `filter-bank` in place of VGG.
_base_: sample.yaml

work_dir: work_dirs/photorealism-smoke

# So short a run on such small crops needs a firmer hold.
model:
  perceptual_loss: { weight: 2 }
  penalty_weight: 1

train_dataloader:
  dataset:
    _delete_: true
    type: IndependentCrops
    rendered: { scenes: 8, width: 96, height: 54, seed: 1 }
    photos: { scenes: 8, width: 96, height: 54, seed: 2 }
    crop_size: 32

val_dataloader:
  dataset:
    _delete_: true
    type: RenderedFrames
    rendered: &unseen { scenes: 2, width: 96, height: 54, seed: 3 }
    targets: *unseen

train_cfg: { max_iters: 200, val_interval: 50 }

default_hooks:
  logger: { interval: 20 }
  checkpoint: { interval: 100 }
