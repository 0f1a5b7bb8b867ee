Creator "Starling's tests"
graph [
  directed 1
  node [ id 0 label "gate" graphics [ x 1.5 label "not this [one]" ] ]
  node [ id 1 label "caf&#233;" ]
  node [ id 2 label "roof" ]
  node [ id 3 label "shed" ]
  edge [ source 0 target 1 weight 0.75 ]
  edge [ source 1 target 0 weight 0.5 ]
  edge [ source 1 target 2 weight 0.9 ]
  edge [ source 2 target 3 weight 0.625 ]
  edge [ source 3 target 0 weight 1 ]
  edge [ source 0 target 3 weight 0.75 ]
]
