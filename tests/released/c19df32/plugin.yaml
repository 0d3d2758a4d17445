# The keys add up to 30, which the forcing spreads over the run. So u goes from 8 to 38 everywhere.
equation: {alpha: 0}
domain: {left: 1, right: 3, elements: 8, boundary: {left: {gradient: 0}, right: {gradient: 0}}}
initial: {type: count-of-elements}
forcing:
  type: sum-of-keys
  number: 1
  optional_number: 2
  integer: 3
  optional_integer: auto
  flag: yes
  text: four
  file: table.csv
  choice: Add_One
  valued_choice: two
  numbers: [0.5, 1.5]
  integers: 3
  choices: [a, b]
  files: [table.csv]
  named_numbers: {p: 1, q: 2}
  section: {number: 1}
  sections: [{number: 1}, {number: 2}]
observers: [{type: last-point}]
time: {end: 2}
output: {interval: 1}
