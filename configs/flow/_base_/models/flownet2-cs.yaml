model:
  type: FlowNetCS
  flownetC:
    freeze_net: true
  flow_loss: { type: MultiLevelEPE }
