model:
  type: IRRPWC
  flow_loss:
    type: MultiLevelEPE
    weights: &weights
      level6: 0.32
      level5: 0.08
      level4: 0.02
      level3: 0.01
      level2: 0.005
      level1: 0.00125
      level0: 0.0003125
  occ_loss: { type: MultiLevelBCE, weights: *weights }
