# "First kurtosis above 20": a life ends at the first window whose kurtosis passes 20 on any channel.
# This is the textbook rule. docs/accuracy.md compares it with the built-in rules.
defaults:
  failure:
    - {feature: kurtosis, above: 20, for: 1}
