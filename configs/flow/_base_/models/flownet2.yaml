model:
  type: FlowNet2
  flownetCSS:
    freeze_net: true
  flownetSD:
    freeze_net: true
  flow_loss: { type: MultiLevelEPE, weights: { level1: 0.005 } }
