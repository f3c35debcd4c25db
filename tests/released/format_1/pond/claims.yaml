format: 1
claims:
  - id: enters
    where: Fig. 3
    figure: 3
    statement: The grazer enters at K = mod d/(e pi - d).
    formula: value(runs.low.first, "mod*d/(e*pi - d)")
    compute: one(light.events, invader="y").K
  - {id: near, where: Text, statement: Grazing saturates., published: 0.505, compute: grazing.peak}
  - {id: wrong, where: Text, statement: The lake peaks., published: 0.9, compute: max(lake.algae)}
  - id: engines
    where: Text
    statement: Both engines agree.
    compute: abs(second.final.x - runs.low.final.x) < 1e-6
  - {id: photo, where: Fig. 6, statement: The pond is green., not_checkable: It is a photograph.}
