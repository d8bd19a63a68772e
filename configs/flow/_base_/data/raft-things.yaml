_base_: ../validation/sintel.yaml

train_dataloader:
  batch_size: 16
  num_workers: 2
  sampler: { type: InfiniteSampler }
  dataset:
    type: ConcatDataset
    datasets:
      - type: FlyingThings3D
        data_root: data/flyingthings3d
        pass_style: clean
        scene: left
        pipeline: &steps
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
            min_scale: -0.4
            max_scale: 0.8
            crop_size: [400, 720]
          - { type: RandomCrop, crop_size: [400, 720] }
          - { type: RandomFlip, prob: 0.5, direction: horizontal }
          - { type: RandomFlip, prob: 0.1, direction: vertical }
          - { type: Validation, max_flow: 1000 }
      - type: FlyingThings3D
        data_root: data/flyingthings3d
        pass_style: final
        scene: left
        pipeline: *steps
