# Interleaved little-endian int16 X, Y, Z with no header. The rate and range are known only here.
#
# Topic:   raw/gearbox1
# Hex:     0010 00f0 0008 0000 ff7f 0080
sensors:
  - topic: raw/+              # with no 'asset', the topic's last level names it
    binary: {type: int16, byte_order: little, channels: 3}
    rate: 6400
    unit: counts
    g_per_count: 0.000244140625   # 8 g / 32768

defaults:
  range_g: 8
