# The authors' later generator, which has six stages and no norms. They report that it trains more steadily.
_base_: hr.yaml

work_dir: work_dirs/photorealism-hr-new

model:
  generator: { type: hr_new }
  perceptual_loss: { weight: 1 }
