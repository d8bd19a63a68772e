_base_: ../validation/sintel.yaml

train_dataloader:
  batch_size: 8
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: FlyingThings3DSubset
    data_root: data/FlyingThings3D_subset
    direction: forward
    scene: left
    pipeline:
      - { type: LoadImageFromFile }
      - { type: LoadAnnotations }
      - { type: ColorJitter, brightness: 0.5, contrast: 0.5, saturation: 0.5, hue: 0.5 }
      - { type: RandomGamma, gamma_range: [0.7, 1.5] }
      - { type: GaussianNoise, sigma_range: [0, 0.04], clamp_range: [0, 1] }
      - { type: RandomFlip, prob: 0.5, direction: horizontal }
      - { type: RandomFlip, prob: 0.5, direction: vertical }
      - type: RandomAffine
        global_transform:
          { translates: [0.05, 0.05], zoom: [1, 1.5], shear: [0.86, 1.16], rotate: [-10, 10] }
        relative_transform:
          { translates: [0.00375, 0.00375], zoom: [0.985, 1.015], rotate: [-1, 1] }
      - { type: RandomCrop, crop_size: [384, 768] }
