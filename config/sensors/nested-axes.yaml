# Three nested axes and no date, as NCD sensors arrive through Node-RED.
#
# Topic:   ncd/fan2/raw
# Payload: {"odr":3200,"fsr":"8g","data":{"x":[0.01],"y":[0],"z":[1]}}
sensors:
  - topic: ncd/+/raw
    asset: $1                 # what the first wildcard matched
    rate: $.odr
    channels:
      x: $.data.x
      y: $.data.y
      z: $.data.z

defaults:
  range_g: 8                  # the sensor's "fsr", so that clipping is recognised
