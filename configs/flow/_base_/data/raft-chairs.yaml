_base_: ../validation/chairs.yaml

train_dataloader:
  batch_size: 16
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: FlyingChairs
    data_root: data/FlyingChairs_release
    pipeline:
      - { type: LoadImageFromFile }
      - { type: LoadAnnotations }
      - {
          type: ColorJitter,
          brightness: 0.4,
          contrast: 0.4,
          saturation: 0.4,
          hue: 0.159,
          asymmetric_prob: 0.2,
        }
      - { type: Erase, prob: 0.5, bounds: [50, 100], max_num: 3 }
      - type: SpacialTransform
        spacial_prob: 0.8
        stretch_prob: 0.8
        max_stretch: 0.2
        min_scale: -0.1
        max_scale: 1
        crop_size: [368, 496]
      - { type: RandomCrop, crop_size: [368, 496] }
      - { type: RandomFlip, prob: 0.5, direction: horizontal }
      - { type: RandomFlip, prob: 0.1, direction: vertical }
      - { type: Validation, max_flow: 1000 }
