# The full-size network, and the scores of its MLPs and of its LUT.
model:
  type: HarmonizationModel
  network: { type: HINet }
  # From https://github.com/HRNet/HRNet-Image-Classification. With null, HRNet starts untrained.
  pretrained: pretrained_models/hrnetv2_w18_imagenet_pretrained.pth

val_evaluator: { type: HarmonyScores }
test_evaluator: { type: HarmonyScores }
