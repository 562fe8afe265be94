# One sample a message, in m/s², timed in milliseconds. Messages are joined into windows.
#
# Topic:   esp32/blower/accel
# Payload: {"ts":1735689600250,"n":41,"ax":0.980665,"ay":0,"az":-9.80665}
sensors:
  - topic: esp32/+/accel
    asset: $1
    time: $.ts
    time_unit: ms
    seq: $.n                  # shows a lost message, which no window may span
    rate: 100
    unit: m/s2
    channels:
      x: $.ax
      y: $.ay
      z: $.az

defaults:
  window: 256                 # the default of 2,048 samples would take 20 s to fill
