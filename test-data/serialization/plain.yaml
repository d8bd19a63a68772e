flags:
- true
- false
- null
floats:
- 0.5
- 1.0e-07
- 1.0e+21
- .inf
- -.inf
- .nan
integers:
- 0
- -1
- 255
- 65535
- -2147483648
- 1099511627776
look-alikes:
- 008
- '010'
- 'yes'
- '1_000'
- '1:30'
- '2024-01-02'
- NaN
- '~'
name: "caf\xE9 \U0001F600\n\\"
nested:
  empty: {}
  lists:
  - - 1
  - []
