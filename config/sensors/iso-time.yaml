# ISO time, a sample interval in seconds, and the asset's name in the body.
#
# Topic:   gateway/7/waveform
# Payload: {"dateTime":"2025-01-01T00:00:00Z","assetId":"P1","samplingInterval":0.0005,"value":[0.1,0.2]}
sensors:
  - topic: gateway/+/waveform
    asset: $.assetId
    time: $.dateTime
    interval: $.samplingInterval
    channels:
      x: $.value
