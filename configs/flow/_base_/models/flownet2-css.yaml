model:
  type: FlowNetCSS
  flownetC:
    freeze_net: true
  flownetS1:
    freeze_net: true
  flownetS2: {}
  flow_loss: { type: MultiLevelEPE }
