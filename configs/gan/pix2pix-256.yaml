# Pix2Pix at 256 pixels, with MMagic's recipe. The folders train and test hold files of two images side
# by side: here a photo on the left, and on the right the drawing that it is to be made from.
#   limpid train configs/gan/pix2pix-256.yaml --cfg-options \
#     train_dataloader.dataset.data_root=facades val_dataloader.dataset.data_root=facades
_base_: ../_base_/runtime.yaml

work_dir: work_dirs/pix2pix-256

model:
  type: Pix2Pix
  generator:
    type: UnetGenerator
    in_channels: 3
    out_channels: 3
    num_down: 8
    base_channels: 64
    use_dropout: true
  discriminator: { type: PatchDiscriminator, in_channels: 6, base_channels: 64, num_conv: 3 }
  related_domains: [photo, drawing]
  reachable_domains: [photo]
  default_domain: photo
  loss_config: { pixel_loss_weight: 100 }

train_dataloader:
  batch_size: 1
  num_workers: 1
  sampler: { type: InfiniteSampler }
  dataset:
    type: mmagic.PairedImageDataset
    data_root: data/pix2pix/facades
    pipeline:
      - &load { type: LoadPairedImageFromFile, key: pair, domain_a: photo, domain_b: drawing }
      - type: Resize
        keys: &pair [img_photo, img_drawing]
        scale: [286, 286]
        interpolation: bicubic
      - { type: FixedCrop, keys: *pair, crop_size: [256, 256] }
      - { type: Flip, keys: *pair }

val_dataloader:
  dataset:
    type: mmagic.PairedImageDataset
    data_root: data/pix2pix/facades
    test_mode: true
    pipeline:
      - *load
      - { type: Resize, keys: *pair, scale: [256, 256], interpolation: bicubic }

val_evaluator: [{ type: mmagic.MAE }]

train_cfg: { type: IterBasedTrainLoop, max_iters: 80000, val_interval: 5000 }

optim_wrapper:
  generators: &adam
    optimizer: { type: Adam, lr: 2.0e-4, betas: [0.5, 0.999] }
  discriminators: *adam

custom_hooks:
  - type: VisualizationHook
    interval: 5000
    vis_kwargs_list: { type: TranslationVal, name: translations, n_samples: 12 }
