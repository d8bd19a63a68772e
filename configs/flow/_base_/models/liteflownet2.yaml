model:
  type: LiteFlowNet2
  flow_loss:
    type: MultiLevelEPE
    weights: { level6: 0.32, level5: 0.08, level4: 0.02, level3: 0.01, level0: 0.000625 }
